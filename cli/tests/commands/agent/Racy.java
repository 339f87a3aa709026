import java.text.SimpleDateFormat;
import java.util.*;
import java.util.concurrent.*;
import java.util.concurrent.locks.*;

public class Racy {
    long wide;
    int data;
    static double total;
    volatile int one, other;
    final Object first = new Object(), second = new Object();
    final Lock lock = new ReentrantLock();
    final Map<String, String> map = new HashMap<>();

    static class Derived extends Racy { }

    public void fields() throws Exception {
        Scenarios.twice(() -> wide++); // expect: data-race
        Scenarios.both(() -> total = 1, // expect: data-race
                () -> Derived.total = 2); // expect: data-race
    }

    public void differentLocks() throws Exception {
        Scenarios.both(() -> { synchronized (first) { data++; } }, // expect: data-race
                () -> { lock.lock(); data++; lock.unlock(); }); // expect: data-race
    }

    public void differentVolatiles() throws Exception {
        Scenarios.both(() -> { data = 1; one = 1; }, // expect: data-race
                () -> { int seen = other + data; }); // expect: data-race
    }

    public void afterTheRelease() throws Exception {
        Scenarios.both(() -> { wide = 1; one = 1; data = 1; }, // expect: data-race
                () -> { int seen = one + data; }); // expect: data-race
    }

    public void underAReadLock() throws Exception {
        Lock read = new ReentrantReadWriteLock().readLock();
        Scenarios.twice(() -> { read.lock(); data++; read.unlock(); }); // expect: data-race
    }

    public void oneOfManyReaders() throws Exception {
        CountDownLatch read = new CountDownLatch(5);
        Thread forgotten = Scenarios.start(() -> { int seen = data; }); // expect: data-race
        for (int i = 0; i < 5; i++) Scenarios.start(() -> { int seen = data; read.countDown(); });
        read.await();
        data = 1; // expect: data-race
        forgotten.join();
    }

    public void elements() throws Exception {
        byte[] bytes = new byte[100_000];
        Scenarios.both(() -> bytes[70_000] = 1, () -> bytes[70_001] = 1);
        Scenarios.both(() -> bytes[99_999] = 1, // expect: data-race
                () -> System.arraycopy(bytes, 99_990, new byte[10], 0, 10)); // expect: data-race
    }

    public void containers() throws Exception {
        Set<String> keys = Collections.unmodifiableSet(map.keySet());
        Scenarios.both(() -> map.putIfAbsent("a", "b"), // expect: data-race
                () -> keys.contains("a")); // expect: data-race
        Set<String> set = new HashSet<>();
        Scenarios.both(() -> set.add("a"), // expect: data-race
                () -> new ArrayList<>(set)); // expect: data-race
        StringBuilder text = new StringBuilder();
        Scenarios.twice(() -> text.append(1.5)); // expect: data-race
        SimpleDateFormat format = new SimpleDateFormat();
        format.format(new Date());
        Scenarios.twice(() -> format.format(new Date())); // expect: data-race
        Map<String, String> recent = new LinkedHashMap<>(4, 1, true);
        Scenarios.twice(() -> recent.get("a")); // expect: data-race
    }

    static class Early {
        int late;
        final Thread thread;

        Early() {
            thread = Scenarios.start(() -> { int seen = late; }); // expect: data-race
            late = 1; // expect: data-race
        }
    }

    public void aConstructorThatLetsItsObjectOut() throws Exception {
        new Early().thread.join();
    }

    public void jobsThatOnlyThePoolsQueueOrders() throws Exception {
        ThreadPoolExecutor pool = (ThreadPoolExecutor) Executors.newFixedThreadPool(2);
        pool.prestartAllCoreThreads();
        Thread.sleep(50);
        for (int i = 0; i < 4; i++) {
            pool.execute(() -> data++); // expect: data-race
            Thread.sleep(20);
        }
        pool.shutdown();
        pool.awaitTermination(1, TimeUnit.MINUTES);
    }
}
