// Supertypes and generic signatures of java.nio, for the type resolver; never compiled.
package java.nio;
class Buffer {}
class ByteBuffer extends Buffer implements Comparable<ByteBuffer> {
    static ByteBuffer allocate(int n);
    static ByteBuffer allocateDirect(int n);
    static ByteBuffer wrap(byte[] b);
    ByteBuffer duplicate();
    ByteBuffer slice();
    ByteBuffer asReadOnlyBuffer();
    ByteBuffer flip();
    ByteBuffer clear();
}
class MappedByteBuffer extends ByteBuffer {}
class CharBuffer extends Buffer implements Comparable<CharBuffer>, Appendable, CharSequence {}
class IntBuffer extends Buffer implements Comparable<IntBuffer> {}
class LongBuffer extends Buffer implements Comparable<LongBuffer> {}
