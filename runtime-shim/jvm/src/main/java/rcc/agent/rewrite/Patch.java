package rcc.agent.rewrite;

import java.util.HashMap;
import java.util.List;
import java.util.Map;
import org.objectweb.asm.Opcodes;
import org.objectweb.asm.Type;
import org.objectweb.asm.tree.AnnotationNode;

/**
 * A hook at the start or the end of a known method, or at both. It is given the boolean result if it takes one, then
 * `this` and the arguments from a position on, as far as it has parameters.
 */
record Patch(List<String> methods, String first, String last, int from, Patch next) {
    private static final Map<String, Patch> ALL = new HashMap<>();
    private static final String CONCURRENT = "java/util/concurrent/";
    private static final String READ_LOCK = CONCURRENT + "locks/ReentrantReadWriteLock$ReadLock";
    private static final String STAMPED = CONCURRENT + "locks/StampedLock";
    private static final String POOL = CONCURRENT + "ThreadPoolExecutor";
    private static final String SUREFIRE = "org/apache/maven/surefire/booter/ForkedBooter";

    static {
        for (String thread : List.of("java/lang/Thread", "java/lang/VirtualThread")) {
            add(thread, "start", "Threads.starts", null);
            add(thread, "join isAlive getState", null, "Threads.mayHaveEnded");
            add(thread, "interrupt", "Threads.interrupts", null);
            add(thread, "isInterrupted", null, "Threads.testedInterrupt");
        }
        // Calls are hooked too, since one overload is native before Java 21.
        add("java/lang/Object", "wait", "Locks.waits", null);
        add("java/lang/Object", "wait", null, "Locks.woke");
        add("java/lang/Thread", "interrupted", null, "Threads.testedOwnInterrupt");
        add("java/lang/Thread", "dispatchUncaughtException", "Threads.throwsUncaught", null);
        add("java/lang/InterruptedException", "<init>", null, "Threads.interrupted");
        add("java/lang/ApplicationShutdownHooks", "runHooks", "Threads.shutsDown", null);
        add("java/lang/Shutdown", "halt", "Threads.exits", null);
        add("java/lang/Shutdown", "shutdown", null, "Threads.ends");

        add("java/lang/ClassLoader", "loadClass", "Scopes.beginQuiet", "Scopes.endQuiet");
        add("jdk/internal/loader/BuiltinClassLoader", "loadClass", "Scopes.beginQuiet", "Scopes.endQuiet");
        add("java/lang/invoke/MethodHandleNatives",
                "linkCallSite linkDynamicConstant linkMethod linkMethodHandleConstant findMethodHandleType",
                "Scopes.beginQuiet", "Scopes.endQuiet");
        add("java/lang/ClassValue", "getFromHashMap", "Scopes.beginQuiet", "Scopes.endQuiet");
        add(CONCURRENT + "ThreadLocalRandom", "localInit", "Scopes.beginQuiet", "Scopes.endQuiet");
        // The collector orders these after every other use.
        add("java/lang/ref/Finalizer", "runFinalizer", "Scopes.beginUnchecked", "Scopes.endUnchecked");
        add("jdk/internal/ref/CleanerImpl$PhantomCleanableRef", "performCleanup", "Scopes.beginUnchecked",
                "Scopes.endUnchecked");

        add(CONCURRENT + "locks/AbstractOwnableSynchronizer", "setExclusiveOwnerThread", "Locks.owned", null);
        add(READ_LOCK, "lock lockInterruptibly", null, "Locks.readLocked");
        add(READ_LOCK, "tryLock", null, "Locks.triedReadLock");
        add(READ_LOCK, "unlock", "Locks.readUnlocks", null);
        add(READ_LOCK, "lock lockInterruptibly tryLock unlock", "Scopes.mute", "Scopes.unmute");
        add(STAMPED, "tryOptimisticRead", "Locks.readsOptimistically", null);
        add(STAMPED, "validate readLock readLockInterruptibly writeLock writeLockInterruptibly tryConvertToReadLock "
                + "tryConvertToWriteLock", "Locks.validates", null);

        add(POOL, "getTask", "Threads.fetchesJob", "Scopes.unmute");
        // A worker that retires comes before the one that replaces it.
        add(POOL, "decrementWorkerCount compareAndDecrementWorkerCount", "Scopes.unmute", null);
        String queue = CONCURRENT + "ForkJoinPool$WorkQueue";
        ALL.put(queue, new Patch(List.of("push", "lockedPush"), "Threads.forks", null, 1, null));
        add(CONCURRENT + "ForkJoinTask", "doExec", "Threads.runs", null);
        add("sun/nio/ch/SocketDispatcher", "write writev close preClose", "Volatiles.sends", null);
        add("sun/nio/ch/SocketDispatcher", "read readv", null, "Volatiles.received");
        add("sun/nio/ch/SinkChannelImpl", "write", "Volatiles.sends", null);
        add("sun/nio/ch/SourceChannelImpl", "read", null, "Volatiles.received");

        add(SUREFIRE, "main", "Threads.startsRunner", null);
        add(SUREFIRE, "runSuitesInProcess", null, "Threads.endsTest");
        add("worker/org/gradle/process/internal/worker/GradleWorkerMain", "main", "Threads.startsRunner", null);
    }

    private static void add(String owner, String methods, String first, String last) {
        ALL.put(owner, new Patch(List.of(methods.split(" ")), first, last, 0, ALL.get(owner)));
    }

    /** The first of a class's patches, or null. */
    static Patch of(String owner) {
        return ALL.get(owner);
    }

    static boolean appliesTo(Patch patches, String method) {
        return patches != null && (patches.methods.contains(method) || appliesTo(patches.next, method));
    }

    static void applyAll(Body body) {
        for (Patch patch = of(body.unit.outline.name); patch != null; patch = patch.next) {
            if (patch.methods.contains(body.method.name)) {
                patch.apply(body);
            }
        }
        if (body.unit.isChecked && isTest(body)) {
            body.beforeReturns(new Code().call("Threads.endsTest"));
        }
    }

    private static boolean isTest(Body body) {
        List<AnnotationNode> annotations = body.method.visibleAnnotations;
        for (AnnotationNode annotation : annotations == null ? List.<AnnotationNode>of() : annotations) {
            if (Application.startsWithAny(annotation.desc, "Lorg/junit/", "Lorg/testng/")
                    && annotation.desc.endsWith("Test;") && !annotation.desc.endsWith("BeforeTest;")
                    && !annotation.desc.endsWith("AfterTest;")) {
                return true;
            }
        }
        return body.method.name.startsWith("test") && body.unit.outline.supertypes.contains("junit/framework/TestCase");
    }

    private void apply(Body body) {
        if (first != null && last != null) {
            body.surround(call(body, first), call(body, last));
        } else if (first != null) {
            body.method.instructions.insert(call(body, first));
        } else {
            body.beforeReturns(call(body, last));
        }
    }

    private Code call(Body body, String hook) {
        Code code = new Code();
        int local = from;
        for (Type parameter : Type.getArgumentTypes(Hook.named(hook).descriptor())) {
            if (parameter == Type.BOOLEAN_TYPE) {
                code.ops(Opcodes.DUP);
            } else {
                code.local(parameter.getOpcode(Opcodes.ILOAD), local++);
            }
        }
        return code.call(hook);
    }
}
