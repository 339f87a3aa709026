//! Random programs whose files use each other in every way that a kept result can depend on.

use fastrand::Rng;
use rcc_analyzer::{FileRole, Source};

const CLASSES: usize = 5;
const FIELDS: [&str; 4] = ["count", "level", "total", "mark"];
const METHODS: [&str; 6] = ["add", "drop", "peek", "start", "run", "help"];

pub struct Class {
    number: usize,
    header: String,
    members: Vec<String>,
    role: FileRole,
}

pub struct Program {
    random: Rng,
    classes: Vec<Class>,
}

impl Program {
    pub fn new(seed: u64) -> Program {
        let mut program = Program { random: Rng::with_seed(seed), classes: Vec::new() };
        program.classes = (0..CLASSES).map(|number| program.class(number)).collect();
        program
    }

    pub fn sources(&self) -> Vec<Source> {
        let source = |Class { number, header, members, role }: &Class| Source {
            path: format!("p/C{number}.java"),
            text: format!("package p;\nimport java.util.*;\n{header} {{\n{}\n}}\n", members.join("\n")),
            role: *role,
        };
        self.classes.iter().map(source).collect()
    }

    pub fn edit(&mut self) {
        let at = self.random.usize(..self.classes.len());
        let (number, place) = (self.classes[at].number, self.random.usize(..self.classes[at].members.len()));
        let (member, statement) = (self.member(), self.statement(0));
        let old = &mut self.classes[at].members[place];
        match self.random.usize(..40) {
            0..10 => *old = old.replacen("/**/", &format!("{statement} /**/"), 1),
            10..15 if old.contains("synchronized void") => *old = old.replace("synchronized void", "void"),
            10..15 => *old = old.replacen("void", "synchronized void", 1),
            15..18 => *old = format!("// a note\n{old}"),
            18..23 => *old = member,
            23..29 => self.classes[at].members.insert(place, member),
            29..34 if place > 0 => _ = self.classes[at].members.remove(place),
            34 => *old = old.replacen(';', "(", 1),
            35 | 36 => self.classes[at].header = self.header(number),
            37 => self.classes[at].role = self.pick(&[FileRole::Production, FileRole::Test, FileRole::Unreported]),
            38 if self.classes.len() > 2 => _ = self.classes.remove(at),
            _ => {
                let class = self.class(number + 1);
                match self.classes.binary_search_by_key(&class.number, |it| it.number) {
                    Ok(known) => self.classes[known] = class,
                    Err(free) => self.classes.insert(free, class),
                }
            }
        }
    }

    fn pick<T: Copy>(&mut self, choices: &[T]) -> T {
        choices[self.random.usize(..choices.len())]
    }

    fn class_name(&mut self) -> String {
        format!("C{}", self.random.usize(..CLASSES))
    }

    fn class(&mut self, number: usize) -> Class {
        let mut members = vec![
            "final Object lock = new Object(); final List<Object> items = new ArrayList<>();".to_owned(),
            format!("{} next; static int shared;", self.class_name()),
            "final java.util.concurrent.locks.Lock gate = new java.util.concurrent.locks.ReentrantLock();".to_owned(),
        ];
        members.extend(FIELDS[..3].iter().map(|name| self.field(name)));
        members.extend(METHODS.iter().map(|name| self.method(name)));
        Class { number, header: self.header(number), members, role: FileRole::Production }
    }

    fn header(&mut self, number: usize) -> String {
        let before = self.pick(&["", "", "public", "public", "@ThreadSafe public", "/*# thread_local */"]);
        let base = format!("extends {}", self.class_name());
        format!("{before} class C{number} {}", self.pick(&["", "", "implements Runnable", &base]))
    }

    fn member(&mut self) -> String {
        let (field, method) = (self.pick(&FIELDS), self.pick(&METHODS));
        match self.random.usize(..9) {
            0..3 => self.field(field),
            3 => format!(
                "public static void main(String[] a) {{ {0} c = new {0}(); c.start(c); c.add(c); /**/ }}",
                self.class_name()
            ),
            4 => format!("Object guard() {{ return {}; }}", self.pick(&["lock", "this", "next.lock"])),
            5 => format!("{{ {} /**/ }}", self.statement(1)),
            _ => self.method(method),
        }
    }

    fn field(&mut self, name: &str) -> String {
        let guards = ["@GuardedBy(\"this\")", "@GuardedBy(\"lock\")", "/*# readonly */", "/*# guarded_by MainLock */"];
        let annotation = if self.random.usize(..4) == 0 { self.pick(&guards) } else { "" };
        format!("{annotation} {} int {name};", self.pick(&["", "", "private", "volatile", "static"]))
    }

    fn method(&mut self, name: &str) -> String {
        let annotation = self.pick(&["", "", "", "", "", "@GuardedBy(\"this\")", "@GuardedBy(\"lock\")"]);
        let (access, locking) = (self.pick(&["public", "public", "private", ""]), self.pick(&["", "synchronized"]));
        let parameter = if name == "run" { String::new() } else { format!("{} other", self.class_name()) };
        format!(
            "{annotation} {access} {locking} void {name}({parameter}) {{ /**/ {} {} }}",
            self.statement(0),
            self.statement(0)
        )
    }

    fn statement(&mut self, depth: usize) -> String {
        let (object, field, method) =
            (self.pick(&["this", "this", "this", "next", "other"]), self.pick(&FIELDS), self.pick(&METHODS));
        let class = self.class_name();
        match self.random.usize(..if depth < 2 { 22 } else { 15 }) {
            0..3 => format!("{object}.{field}++;"),
            3 => format!("if ({object}.{field} > 0) {class}.shared = 1;"),
            4..8 => format!("{object}.{method}({});", self.pick(&["this", "next", "null"])),
            8 => format!("new {class}().{method}(new {class}());"),
            9 => format!("{object}.items.add(new {class}());"),
            10 => format!("next = {};", self.pick(&["other", "this", "null"])),
            11 => format!("gate.{}();", self.pick(&["lock", "unlock"])),
            12 => format!("new Thread({object}).start();"),
            13 => format!("{object}.{field} = 2; /*# no_warn */\n"),
            14 => "{ int[] box = new int[1]; new Thread(() -> box[0]++).start(); box[0]++; }".to_owned(),
            15..19 => format!(
                "synchronized ({}) {{ {} }}",
                self.pick(&["this", "lock", "next.lock", "guard()"]),
                self.statement(depth + 1)
            ),
            19 => format!("new Thread(() -> {{ {} }}).start();", self.statement(depth + 1)),
            20 => format!("items.forEach(item -> {{ {} }});", self.statement(depth + 1)),
            _ => format!("new Thread(new Runnable() {{ public void run() {{ {field}++; }} }}).start();"),
        }
    }
}
