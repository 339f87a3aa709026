// Supertypes and generic signatures of io.netty.channel, for the type resolver; never compiled.
package io.netty.channel;
import io.netty.util.concurrent.*;
interface EventLoopGroup extends EventExecutorGroup {
    default EventLoop next();
}
interface EventLoop extends OrderedEventExecutor, EventLoopGroup {}
interface ChannelOutboundInvoker {
    default ChannelFuture write(Object m);
    default ChannelFuture writeAndFlush(Object m);
    default ChannelFuture close();
    default ChannelPromise newPromise();
}
interface Channel extends ChannelOutboundInvoker {
    default EventLoop eventLoop();
    default ChannelPipeline pipeline();
    default ChannelFuture closeFuture();
}
interface ChannelPipeline extends ChannelOutboundInvoker {
    default ChannelPipeline addLast(ChannelHandler... h);
    default Channel channel();
}
interface ChannelHandlerContext extends ChannelOutboundInvoker {
    default EventExecutor executor();
    default Channel channel();
    default ChannelPipeline pipeline();
}
interface ChannelFuture extends Future<Void> {
    default Channel channel();
    default ChannelFuture sync();
    default ChannelFuture addListener(GenericFutureListener<ChannelFuture> l);
}
interface ChannelPromise extends ChannelFuture, Promise<Void> {}
interface ChannelFutureListener extends GenericFutureListener<ChannelFuture> {}
interface ChannelHandler {
    @interface Sharable {}
}
interface ChannelInboundHandler extends ChannelHandler {}
interface ChannelOutboundHandler extends ChannelHandler {}
class ChannelHandlerAdapter implements ChannelHandler {}
class ChannelInboundHandlerAdapter extends ChannelHandlerAdapter implements ChannelInboundHandler {}
class ChannelOutboundHandlerAdapter extends ChannelHandlerAdapter implements ChannelOutboundHandler {}
class ChannelDuplexHandler extends ChannelInboundHandlerAdapter implements ChannelOutboundHandler {}
class SimpleChannelInboundHandler<I> extends ChannelInboundHandlerAdapter {}
class ChannelInitializer<C extends Channel> extends ChannelInboundHandlerAdapter {}
