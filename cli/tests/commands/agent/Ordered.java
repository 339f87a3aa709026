import java.io.*;
import java.lang.invoke.*;
import java.net.*;
import java.util.*;
import java.util.concurrent.*;
import java.util.concurrent.atomic.*;
import java.util.concurrent.locks.*;
import java.util.stream.IntStream;

public class Ordered {
    int data;
    boolean isReady;
    volatile long flag;
    int handled;
    static volatile boolean staticFlag;

    void handOver(Scenarios.Work send, Callable<Boolean> hasCome) throws Exception {
        Scenarios.both(() -> { data++; send.run(); }, () -> { while (!hasCome.call()) Thread.yield(); data++; });
    }

    synchronized void fail() { data++; throw new IllegalStateException(); }

    public void monitors() throws Exception {
        Scenarios.twice(() -> { synchronized (this) { data++; } });
        Scenarios.twice(() -> { try { fail(); } catch (IllegalStateException expected) { } });
        Scenarios.twice(() -> { try { synchronized (this) { data++; throw new Error(); } } catch (Error expected) { } });
        Scenarios.both(() -> { synchronized (this) { while (!isReady) wait(); } data++; },
                () -> { data++; synchronized (this) { isReady = true; notifyAll(); } });
    }

    public void aReferenceToWait() throws Exception {
        Scenarios.Work sleep = this::wait;
        Scenarios.both(() -> { synchronized (this) { while (!isReady) sleep.run(); } data++; },
                () -> { data++; synchronized (this) { isReady = true; notifyAll(); } });
    }

    static class Watcher {
        volatile boolean goes;
        int given;
        final Thread thread = Scenarios.start(() -> { while (!goes) Thread.yield(); given++; });
    }

    public void aNewObjectThatIsAlreadyShared() throws Exception {
        Watcher watcher = new Watcher();
        watcher.given = 1;
        watcher.goes = true;
        watcher.thread.join();
    }

    public void interruptedWait() throws Exception {
        Thread waiter = Scenarios.start(() -> {
            synchronized (this) { try { wait(); } catch (InterruptedException expected) { data++; } }
        });
        while (waiter.getState() != Thread.State.WAITING) Thread.yield();
        synchronized (this) { waiter.interrupt(); data++; }
        waiter.join();
    }

    public void threads() throws Exception {
        Thread polled = Scenarios.start(() -> data++);
        while (polled.isAlive()) Thread.yield();
        Thread spinning = Scenarios.start(() -> { while (!Thread.interrupted()) Thread.yield(); data++; });
        data++;
        spinning.interrupt();
        spinning.join(60_000);
        for (int i = 0; i < 1200; i++) Scenarios.start(() -> data++).join();
        Runtime.getRuntime().addShutdownHook(new Thread(() -> data++));
        data++;
    }

    public void volatilesHandlesAndUpdaters() throws Exception {
        handOver(() -> flag = 1, () -> flag == 1);
        handOver(() -> staticFlag = true, () -> staticFlag);
        VarHandle handle = MethodHandles.lookup().findVarHandle(Ordered.class, "flag", long.class);
        handOver(() -> handle.setRelease(this, 2L), () -> flag == 2);
        handOver(() -> flag = 3, () -> (long) handle.getAcquire(this) == 3);
        handOver(() -> AtomicLongFieldUpdater.newUpdater(Ordered.class, "flag").lazySet(this, 4), () -> flag == 4);
        VarHandle ofStatic = MethodHandles.lookup().findStaticVarHandle(Ordered.class, "staticFlag", boolean.class);
        handOver(() -> ofStatic.compareAndSet(true, false), () -> !staticFlag);
        AtomicReferenceArray<String> slots = new AtomicReferenceArray<>(9);
        handOver(() -> slots.set(7, "x"), () -> slots.get(7) != null);
        LongAdder adder = new LongAdder();
        handOver(adder::increment, () -> adder.sum() > 0);
        VarHandle plain = MethodHandles.lookup().findVarHandle(Ordered.class, "handled", int.class);
        handOver(() -> { VarHandle.releaseFence(); plain.set(this, 1); },
                () -> { boolean isSet = (int) plain.get(this) == 1; VarHandle.acquireFence(); return isSet; });
    }

    public void locks() throws Exception {
        ReentrantLock lock = new ReentrantLock();
        Condition ready = lock.newCondition();
        Scenarios.both(() -> { lock.lock(); while (!isReady) ready.await(); lock.unlock(); data++; },
                () -> { data++; lock.lock(); isReady = true; ready.signal(); lock.unlock(); });
        ReadWriteLock shared = new ReentrantReadWriteLock();
        Scenarios.Work read = () -> { shared.readLock().lock(); assert data > 0; shared.readLock().unlock(); };
        Scenarios.Work write = () -> { shared.writeLock().lock(); data++; shared.writeLock().unlock(); };
        Scenarios.both(read, write);
        Scenarios.both(write, read);
        StampedLock stamped = new StampedLock();
        Scenarios.both(() -> { long stamp = stamped.tryOptimisticRead(); assert data > 0; stamped.validate(stamp); },
                () -> { long stamp = stamped.writeLock(); data++; stamped.unlockWrite(stamp); });
    }

    public void synchronisers() throws Exception {
        CountDownLatch latch = new CountDownLatch(1);
        handOver(latch::countDown, () -> latch.await(1, TimeUnit.MINUTES));
        Semaphore permits = new Semaphore(0);
        handOver(permits::release, permits::tryAcquire);
        CyclicBarrier barrier = new CyclicBarrier(2);
        handOver(barrier::await, () -> barrier.await() >= 0);
        Phaser phaser = new Phaser(2);
        handOver(phaser::arrive, () -> phaser.arriveAndAwaitAdvance() >= 0);
        Exchanger<String> exchanger = new Exchanger<>();
        handOver(() -> exchanger.exchange("a"), () -> exchanger.exchange("b") != null);
    }

    public void collections() throws Exception {
        for (Collection<String> all : List.<Collection<String>>of(new ArrayBlockingQueue<>(1), new LinkedBlockingDeque<>(),
                new LinkedBlockingQueue<>(), new LinkedTransferQueue<>(), new PriorityBlockingQueue<>(),
                new ConcurrentLinkedQueue<>(), new ConcurrentLinkedDeque<>(), new ConcurrentSkipListSet<>(),
                new CopyOnWriteArrayList<>(), ConcurrentHashMap.newKeySet(), new Vector<>(),
                Collections.synchronizedList(new ArrayList<>()))) {
            handOver(() -> all.add("x"), () -> all.contains("x"));
        }
        SynchronousQueue<String> direct = new SynchronousQueue<>();
        handOver(() -> direct.put("x"), () -> direct.take() != null);
        Map<Integer, int[]> counts = new ConcurrentHashMap<>();
        Scenarios.twice(() -> {
            for (int i = 0; i < 500; i++) counts.compute(i, (key, old) -> { int[] n = old == null ? new int[1] : old; n[0]++; return n; });
        });
    }

    static ExecutorService threadPerTask() throws Exception {
        return Runtime.version().feature() < 21 ? Executors.newCachedThreadPool()
                : (ExecutorService) Executors.class.getMethod("newVirtualThreadPerTaskExecutor").invoke(null);
    }

    public void executors() throws Exception {
        for (ExecutorService pool : List.of(Executors.newFixedThreadPool(3), Executors.newScheduledThreadPool(3),
                new ForkJoinPool(3), threadPerTask())) {
            for (int i = 0; i < 200; i++) { pool.submit(() -> data++).get(); data++; }
            CompletableFuture.runAsync(() -> data++, pool).thenRunAsync(() -> data++, pool).join();
            int[] slots = new int[2000];
            for (int i = 0; i < slots.length; i++) { int own = i; pool.execute(() -> { slots[own] = data; synchronized (this) { handled++; } }); }
            pool.shutdown();
            assert pool.awaitTermination(1, TimeUnit.MINUTES);
            for (int slot : slots) data += slot;
            handled = 0;
        }
        int[] squares = new int[5000];
        IntStream.range(0, squares.length).parallel().forEach(i -> squares[i] = data);
        for (int square : squares) data += square;
    }

    public void aPoolOfOneReplacesItsWorker() throws Exception {
        ExecutorService pool = new ThreadPoolExecutor(0, 1, 1, TimeUnit.MICROSECONDS, new LinkedBlockingQueue<>());
        for (int i = 0; i < 20; i++) { pool.execute(() -> data++); Thread.sleep(2); }
        pool.shutdown();
    }

    public void timersAndPipesAndSockets() throws Exception {
        Timer timer = new Timer(true);
        CountDownLatch done = new CountDownLatch(1);
        data++;
        timer.schedule(new TimerTask() { public void run() { data++; done.countDown(); } }, 1);
        done.await();
        PipedOutputStream out = new PipedOutputStream();
        PipedInputStream in = new PipedInputStream(out);
        handOver(() -> out.write(1), () -> in.read() == 1);
        try (ServerSocket server = new ServerSocket(0, 1, InetAddress.getLoopbackAddress());
                Socket client = new Socket(server.getInetAddress(), server.getLocalPort()); Socket peer = server.accept()) {
            handOver(() -> client.getOutputStream().write(1), () -> peer.getInputStream().read() == 1);
        }
    }

    static final ThreadLocal<List<String>> OWN = ThreadLocal.withInitial(ArrayList::new);
    static class Holder { static final List<String> NAMES = OWN.get(); static int size; static { grow(); } static void grow() { size++; } }

    public void classInitialisation() throws Exception {
        Scenarios.twice(() -> { OWN.get().add("a"); assert Holder.NAMES.size() == Holder.size; });
    }

    static class Frozen { final int[] values = new int[2]; Frozen() { values[1] = 1; } }
    Frozen frozen;
    int hash;

    public void finalFields() throws Exception {
        VarHandle plain = MethodHandles.lookup().findVarHandle(Ordered.class, "frozen", Frozen.class);
        Scenarios.both(() -> plain.set(this, new Frozen()), () -> { assert !(plain.get(this) instanceof Frozen it) || it.values[1] == 1; });
    }

    public int hashCode() { if (hash == 0) hash = 7; return hash; }

    public void whatOnlyLooksLikeWriting() throws Exception {
        Ordered key = new Ordered();
        Map<String, String> full = new HashMap<>(Map.of("a", "b"));
        List<String> slots = new ArrayList<>(List.of("", ""));
        Scenarios.twice(() -> { key.hashCode(); full.computeIfAbsent("a", it -> it); full.remove("z"); });
        Scenarios.both(() -> slots.set(0, "a"), () -> slots.set(1, "b"));
        Map<String, String> locking = new HashMap<>() { public synchronized String put(String k, String v) { return super.put(k, v); } };
        Scenarios.twice(() -> locking.put("a", "b"));
    }
}
