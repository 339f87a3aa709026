import java.io.*;
import java.lang.ref.WeakReference;
import java.net.*;
import java.util.*;

public class Behaviour {
    static class Saved implements Serializable {
        int count;
        volatile Saved next;

        synchronized void add() { count++; }

        public int hashCode() { throw new AssertionError(); }

        public boolean equals(Object other) { throw new AssertionError(); }
    }

    public static class Plugin implements Runnable {
        static int runs;
        final int[] values = new int[10_000];

        public synchronized void run() { values[runs++]++; }
    }

    public void classesGainNoMembers() throws Exception {
        assert Saved.class.getDeclaredFields().length == 2 && Saved.class.getDeclaredMethods().length == 3;
        Saved saved = new Saved();
        saved.add();
        ByteArrayOutputStream bytes = new ByteArrayOutputStream();
        new ObjectOutputStream(bytes).writeObject(saved);
        assert ((Saved) new ObjectInputStream(new ByteArrayInputStream(bytes.toByteArray())).readObject()).count == 1;
    }

    static String thrown(Runnable work) {
        try {
            work.run();
            return "nothing";
        } catch (RuntimeException thrown) {
            assert thrown.getStackTrace()[0].getClassName().equals("Behaviour");
            return thrown.getMessage();
        }
    }

    Saved absent;
    List<String> none;
    long[] few = new long[1];

    public void exceptionsAreTheProgramsOwn() {
        assert thrown(() -> absent.count = 1).endsWith("because \"this.absent\" is null");
        assert thrown(() -> absent.next = null).endsWith("because \"this.absent\" is null");
        assert thrown(() -> none.add("a")).endsWith("because \"this.none\" is null");
        assert thrown(() -> few[-1] = 1).equals("Index -1 out of bounds for length 1");
    }

    int depth;

    void descend() { synchronized (new Object()) { depth++; descend(); } }

    public void anOverflowCanBeCaught() {
        for (int i = 0; i < 20; i++) {
            try { descend(); } catch (StackOverflowError expected) { assert depth > 0; }
        }
    }

    static WeakReference<Object> usePlugin() throws Exception {
        URL classes = Behaviour.class.getProtectionDomain().getCodeSource().getLocation();
        // As an OSGi loader does, it leaves only `java.*` to its parent.
        URLClassLoader loader = new URLClassLoader(new URL[] {classes}, null) {
            @Override
            protected Class<?> loadClass(String name, boolean resolves) throws ClassNotFoundException {
                return name.startsWith("java.") ? super.loadClass(name, resolves) : findClass(name);
            }
        };
        Runnable plugin = (Runnable) loader.loadClass("Behaviour$Plugin").getConstructor().newInstance();
        Scenarios.both(plugin::run, plugin::run);
        plugin.run();
        return new WeakReference<>(loader);
    }

    public void objectsAndLoadersAreCollected() throws Exception {
        WeakReference<Object> loader = usePlugin();
        for (int tries = 0; loader.get() != null; tries++) {
            assert tries < 20;
            System.gc();
        }
    }
}
