import java.lang.reflect.Method;
import java.lang.reflect.Modifier;

/** Runs each public method of a class, on an instance of its own. */
public class Scenarios {
    public interface Work {
        void run() throws Throwable;
    }

    public static void main(String[] args) throws Exception {
        Class<?> type = Class.forName(args[0]);
        for (Method method : type.getDeclaredMethods()) {
            if (Modifier.isPublic(method.getModifiers())) {
                method.invoke(type.getConstructor().newInstance());
            }
        }
        System.out.println("done");
    }

    static Thread start(Work work) {
        Thread thread = new Thread(() -> {
            try {
                work.run();
            } catch (Throwable thrown) {
                thrown.printStackTrace();
                Runtime.getRuntime().halt(1);
            }
        });
        thread.start();
        return thread;
    }

    /** Sleeping orders nothing, but makes the second come later. */
    static void both(Work first, Work second) throws InterruptedException {
        Thread one = start(first);
        Thread other = start(() -> {
            Thread.sleep(15);
            second.run();
        });
        one.join();
        other.join();
    }

    static void twice(Work work) throws InterruptedException {
        both(work, work);
    }
}
