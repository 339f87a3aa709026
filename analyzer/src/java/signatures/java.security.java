// Supertypes and generic signatures of java.security, for the type resolver; never compiled.
package java.security;
import java.util.*;
interface PrivilegedAction<T> { T run(); }
interface PrivilegedExceptionAction<T> { T run(); }
class AccessControlContext {}
class AccessController {
    static <T> T doPrivileged(PrivilegedAction<T> a);
    static <T> T doPrivileged(PrivilegedExceptionAction<T> a);
    static <T> T doPrivileged(PrivilegedAction<T> a, AccessControlContext c);
    static <T> T doPrivileged(PrivilegedExceptionAction<T> a, AccessControlContext c);
}
class MessageDigest {
    static MessageDigest getInstance(String a);
}
class SecureRandom extends Random {}
