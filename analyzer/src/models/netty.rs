//! Netty. A handler that is not `@Sharable` belongs to one channel, and so to one event loop.

use super::effect::Effect::{IsOnLoop, Post, Submit};
use super::effect::EventLoop::Netty;
use super::effect::{Meaning, Nature};
use super::row::Row::{self, Annotations, Callbacks, Guesses, Methods, Packages, Types};

const HANDLER_METHODS: &str = "channel* userEventTriggered exceptionCaught handlerAdded handlerRemoved";
const OUTBOUND_METHODS: &str = "bind connect disconnect close deregister read write flush";

pub(super) const ROWS: &[Row] = &[
    Annotations("", "Sharable", Meaning::Singleton),
    Types("io.netty.channel", "EventLoop", Nature::Loop(Netty)),
    Types("io.netty.util.concurrent", "EventExecutor", Nature::Loop(Netty)),
    Types("io.netty.channel", "Channel ChannelHandlerContext ChannelPipeline", Nature::Concurrent),
    Methods("io.netty.util.concurrent.EventExecutor", "execute submit schedule*", Submit),
    Methods("io.netty.util.concurrent.EventExecutor", "inEventLoop", IsOnLoop(Netty)),
    Methods("io.netty.channel.ChannelFuture", "addListener addListeners", Post(Netty)),
    Guesses("io.netty.util.concurrent.Future", "addListener addListeners", Post(Netty)),
    Packages(
        "io.netty.channel io.netty.handler io.netty.util.concurrent.GenericFutureListener io.netty.util.concurrent.FutureListener",
        Netty,
    ),
    Callbacks("io.netty.channel.ChannelHandler", HANDLER_METHODS, Meaning::On(Netty)),
    Callbacks("io.netty.channel.ChannelOutboundHandler", OUTBOUND_METHODS, Meaning::On(Netty)),
    Callbacks("io.netty.handler.codec.ByteToMessageDecoder", "decode* channel*", Meaning::On(Netty)),
];
