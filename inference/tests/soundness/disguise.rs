//! Other ways to write a step, through the library, inheritance, exceptions, varargs and lambdas.
//!
//! Each does what the plain step does, so the explorer's verdict on the plain program holds for the disguised one.
//! `$` stands for the plain text.

use fastrand::Rng;

/// Each gives back the reference `$`.
const DETOURS: &[&str] = &[
    "Aid.first($)",
    "Aid.caught($)",
    "Aid.inherited($)",
    "Aid.supplied($)",
    "Aid.listed($)",
    "Aid.mapped($)",
    "Aid.filled($)",
    "Optional.ofNullable($).orElse(null)",
    "Collections.singletonList($).get(0)",
    "new AtomicReference<>($).get()",
    "new java.lang.ref.SoftReference<>($).get()",
];

/// Each runs the task `$` on a thread of its own.
const STARTS: &[&str] = &[
    "Executors.newCachedThreadPool().execute($);",
    "CompletableFuture.runAsync($);",
    "ForkJoinTask.adapt((Runnable) $).fork();",
    "new Thread(new FutureTask<>($, 0)).start();",
    "Aid.startAll($);",
    "Aid.startInherited($);",
    "Aid.startTimed($);",
    "Aid.startStreamed($);",
];

/// Each runs the statement `$` once, on this thread.
const FRAMES: &[&str] = &[
    "((Runnable) () -> { $ }).run();",
    "Optional.of(1).ifPresent(unused -> { $ });",
    "List.of(1).forEach(unused -> { $ });",
    "new HashMap<Integer, Integer>().computeIfAbsent(1, unused -> { $ return 1; });",
    "try { throw new Carrier(null); } catch (Carrier unused) { $ }",
    "try { Main.use(1); } finally { $ }",
];

/// Each writes the first element of the array `$`.
const ELEMENT_WRITES: &[&str] =
    &["Arrays.fill($, 1);", "System.arraycopy(new int[1], 0, $, 0, 1);", "java.nio.IntBuffer.wrap($).put(0, 1);"];

/// Each reads it.
const ELEMENT_READS: &[&str] =
    &["Arrays.hashCode($)", "$.clone()[0]", "Arrays.stream($).sum()", "Arrays.copyOf($, 1)[0]"];

/// The methods of `Aid`. A program has only those that it calls.
const AIDS: &[(&str, &str)] = &[
    ("first", "@SafeVarargs static <T> T first(T... all) { return all[0]; }"),
    ("caught", "static <T> T caught(T it) { try { throw new Carrier(it); } catch (Carrier e) { return (T) e.load; } }"),
    (
        "inherited",
        "static class Base { Object kept; public Object get() { return kept; } }
static class Heir extends Base implements Supplier<Object> {}
static <T> T inherited(T it) { Heir heir = new Heir(); heir.kept = it; Supplier<Object> s = heir; return (T) s.get(); }",
    ),
    ("supplied", "static <T> T supplied(T it) { Supplier<T> supplier = () -> it; return supplier.get(); }"),
    ("listed", "static <T> T listed(T it) { List<T> all = new ArrayList<>(); Collections.addAll(all, it); return all.get(0); }"),
    ("mapped", "static <T> T mapped(T it) { return new HashMap<Integer, T>().computeIfAbsent(1, key -> it); }"),
    ("filled", "static <T> T filled(T it) { Object[] all = new Object[1]; Arrays.fill(all, it); return (T) all[0]; }"),
    ("startAll", "static void startAll(Runnable... tasks) { for (Runnable task : tasks) new Thread(task).start(); }"),
    (
        "startInherited",
        "static class Job { Runnable task; public void run() { task.run(); } }
static class Chore extends Job implements Runnable {}
static void startInherited(Runnable task) { Chore chore = new Chore(); chore.task = task; new Thread(chore).start(); }",
    ),
    (
        "startTimed",
        "static void startTimed(Runnable task) { new Timer().schedule(new TimerTask() { public void run() { task.run(); } }, 0); }",
    ),
    (
        "startStreamed",
        "static void startStreamed(Runnable task) { java.util.stream.Stream.of(task).map(Thread::new).forEach(Thread::start); }",
    ),
];

#[derive(Clone, Copy)]
pub enum Step {
    Reference,
    Start,
    Statement,
    ElementWrite,
    ElementRead,
}

/// Common steps are seldom disguised, so that most programs are left with a single thing to object to.
pub fn disguise(rng: &mut Rng, step: Step, plain: &str) -> Option<String> {
    let (ways, odds) = match step {
        Step::Reference => (DETOURS, 8),
        Step::Statement => (FRAMES, 8),
        Step::Start => (STARTS, 2),
        Step::ElementWrite => (ELEMENT_WRITES, 2),
        Step::ElementRead => (ELEMENT_READS, 2),
    };
    (rng.u8(..odds) == 0).then(|| rng.choice(ways).unwrap().replace('$', plain))
}

/// The program with the imports and classes that its disguises use.
pub fn complete(program: &str) -> String {
    let aids = AIDS.iter().filter(|it| program.contains(&format!("Aid.{}(", it.0))).map(|it| format!("{}\n", it.1));
    let text = format!("{program}class Aid {{\n{}}}\n", aids.collect::<String>());
    let carrier = "class Carrier extends RuntimeException { final Object load; Carrier(Object it) { load = it; } }\n";
    let imports = ["", "concurrent.", "concurrent.atomic.", "function."].map(|it| format!("import java.util.{it}*;\n"));
    imports.concat() + &text + if text.contains("Carrier") { carrier } else { "" }
}
