// Supertypes and generic signatures of java.io, for the type resolver; never compiled.
package java.io;
import java.util.stream.*;
interface Serializable {}
interface Closeable extends AutoCloseable {}
interface Flushable { void flush(); }
class IOException extends Exception {}
class File implements Serializable, Comparable<File> {}
class InputStream implements Closeable {}
class FileInputStream extends InputStream {}
class ByteArrayInputStream extends InputStream {}
class ObjectInputStream extends InputStream {}
class FilterInputStream extends InputStream {}
class BufferedInputStream extends FilterInputStream {}
class DataInputStream extends FilterInputStream {}
class OutputStream implements Closeable, Flushable {}
class FileOutputStream extends OutputStream {}
class ByteArrayOutputStream extends OutputStream {}
class ObjectOutputStream extends OutputStream {}
class FilterOutputStream extends OutputStream {}
class BufferedOutputStream extends FilterOutputStream {}
class DataOutputStream extends FilterOutputStream {}
class PrintStream extends FilterOutputStream implements Appendable {}
class Reader implements Closeable {}
class InputStreamReader extends Reader {}
class StringReader extends Reader {}
class BufferedReader extends Reader {
    String readLine();
    Stream<String> lines();
}
class Writer implements Appendable, Closeable, Flushable {}
class OutputStreamWriter extends Writer {}
class StringWriter extends Writer {}
class BufferedWriter extends Writer {}
class PrintWriter extends Writer {}
