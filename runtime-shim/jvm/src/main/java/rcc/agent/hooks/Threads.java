package rcc.agent.hooks;

import java.util.concurrent.ThreadPoolExecutor;
import rcc.agent.report.Reporter;
import rcc.agent.state.Cell;
import rcc.agent.state.Memory;
import rcc.agent.state.Shadow;
import rcc.agent.state.Shadows;
import rcc.agent.state.Task;

/** The lives of threads, of the jobs in pools, and of the process. */
public final class Threads {
    private static final long WORK_QUEUE = Memory.offset(ThreadPoolExecutor.class, "workQueue");
    private static final int JOBS_AFTER_YIELDING = 64;
    private static final Task MAIN = Task.current();
    private static volatile boolean hasMainFailed;

    private Threads() { }

    public static void starts(Object thread) {
        Task.current().start((Thread) thread);
    }

    /** It has been joined, or asked whether it lives. */
    public static void mayHaveEnded(Object other) {
        Task task = Task.current();
        Shadow shadow = task.quiet > 0 ? null : Shadows.find(other);
        if (shadow != null && shadow.attachment instanceof Task ended) {
            task.quiet++;
            try {
                if (((Thread) other).getState() == Thread.State.TERMINATED) {
                    task.join(ended);
                }
            } finally {
                task.quiet--;
            }
        }
    }

    public static void interrupts(Object thread) {
        Volatiles.release(thread, Cell.INTERRUPT);
    }

    public static void testedInterrupt(boolean isInterrupted, Object thread) {
        if (isInterrupted) {
            Volatiles.acquire(thread, Cell.INTERRUPT);
        }
    }

    public static void testedOwnInterrupt(boolean isInterrupted) {
        testedInterrupt(isInterrupted, Thread.currentThread());
    }

    /** A `wait` that throws has its monitor again. */
    public static void interrupted() {
        testedOwnInterrupt(true);
        Locks.woke();
    }

    /**
     * A worker asks for its next job. Through the queue's lock it would order its last job before those of other
     * workers, which no program can rely on.
     */
    public static void fetchesJob(Object pool) {
        Task task = Task.current();
        task.isMuted = Memory.UNSAFE.getReference(pool, WORK_QUEUE).getClass().getClassLoader() == null;
        // Else the first worker to wake may run all of a test's jobs, one after another.
        if (task.jobs < JOBS_AFTER_YIELDING) {
            task.jobs++;
            Thread.yield();
        }
    }

    /** The queues of a fork/join pool rely on fences. */
    public static void forks(Object job) {
        Volatiles.release(job, Cell.SUBMISSION);
    }

    public static void runs(Object job) {
        Volatiles.acquire(job, Cell.SUBMISSION);
    }

    public static void shutsDown() {
        Task.current().joinAll();
    }

    public static void throwsUncaught() {
        hasMainFailed |= Task.current() == MAIN;
    }

    public static void exits(int status) {
        if (status == 0) {
            Reporter.succeeding();
        }
    }

    public static void ends() {
        exits(hasMainFailed ? 1 : 0);
    }

    public static void startsRunner() {
        Reporter.foundRunner();
    }

    public static void endsTest() {
        Reporter.endTest();
    }
}
