//! After any sequence of changes, the server's findings are those of a fresh `rcc check`.

mod c;
mod java;

use std::collections::{BTreeMap, BTreeSet};

use fastrand::Rng;
use serde_json::{Value, json};

use crate::client::Client;
use crate::project::Project;
use crate::text::position_at;

const SEEDS: u64 = 3;
const STEPS: usize = 30;
const FILES: usize = 4;
const DIRECTORIES: [&str; 3] = ["", "lib/", "test/"];

/// The files of a program in one language.
struct Sources {
    /// The file name of each of the [`FILES`].
    name: fn(usize) -> String,
    /// Every line parses whatever the others are, so any line can be swapped for that of another version.
    text: fn(usize, &mut Rng) -> String,
    /// The name and text of each file that may configure the program.
    configs: &'static [(&'static str, &'static str)],
}

struct Editor<'a> {
    project: &'a Project,
    sources: &'a Sources,
    client: Client<'a>,
    random: Rng,
    disk: BTreeMap<String, String>,
    buffers: BTreeMap<String, String>,
}

#[test]
fn java_findings_equal_a_fresh_check() {
    edit_at_random(&java::SOURCES);
}

#[test]
fn c_findings_equal_a_fresh_check() {
    edit_at_random(&c::SOURCES);
}

fn edit_at_random(sources: &Sources) {
    for seed in 0..SEEDS {
        let project = Project::new(&[]);
        let client = project.serve(json!({"workspace": {"didChangeWatchedFiles": {"dynamicRegistration": true}}}));
        let (disk, buffers) = Default::default();
        let mut editor = Editor { project: &project, sources, client, random: Rng::with_seed(seed), disk, buffers };
        for file in 0..FILES {
            let text = (sources.text)(file, &mut editor.random);
            editor.store(&(sources.name)(file), Some(text));
        }
        let mut findings = 0;
        for step in 0..STEPS {
            // Changes that come together cancel one another's analysis.
            (0..editor.random.usize(1..4)).for_each(|_| editor.change_something());
            editor.client.settle();
            let expected = editor.fresh_findings();
            assert_eq!(editor.published_findings(), expected, "seed {seed}, step {step}");
            findings += expected.len();
        }
        assert!(findings > STEPS / 2, "seed {seed} gives too few findings to show anything");
    }
}

impl Editor<'_> {
    fn change_something(&mut self) {
        let file = self.random.usize(..FILES);
        let elsewhere = self.random.choice(DIRECTORIES).unwrap().to_owned() + &(self.sources.name)(file);
        let mut names = self.buffers.keys().chain(self.disk.keys());
        let name = names.find(|name| name.ends_with(&(self.sources.name)(file))).unwrap_or(&elsewhere).clone();
        let text = (self.sources.text)(file, &mut self.random);
        match (self.random.u8(..12), self.buffers.get(&name).cloned()) {
            (0, _) => {
                let &(name, config) = self.random.choice(self.sources.configs).unwrap();
                self.store(name, Some(config.to_owned()));
            }
            (1, _) => self.store(&name, None),
            (2, _) => {
                let moved = self.disk.get(&name).cloned();
                self.store(&name, None);
                self.store(&elsewhere, moved);
            }
            (3 | 4, _) => self.store(&name, Some(text)),
            (5, Some(_)) => {
                self.buffers.remove(&name);
                self.client.document_event("didClose", &name);
            }
            (6, Some(buffer)) => {
                self.store(&name, Some(buffer));
                self.client.document_event("didSave", &name);
            }
            (_, Some(buffer)) => self.retype_line(&name, &buffer, &text),
            (_, None) => {
                let text = self.disk.get(&name).cloned().unwrap_or(text);
                self.client.open(&name, &text);
                self.buffers.insert(name, text);
            }
        }
    }

    fn retype_line(&mut self, name: &str, buffer: &str, other: &str) {
        let line = self.random.usize(..buffer.lines().count());
        let start: usize = buffer.split_inclusive('\n').take(line).map(str::len).sum();
        let (end, new) = (start + buffer.lines().nth(line).unwrap().len(), other.lines().nth(line).unwrap());
        let range = json!({"start": position_at(buffer, start), "end": position_at(buffer, end)});
        self.client.change(name, json!([{"range": range, "text": new}]));
        self.buffers.insert(name.to_owned(), [&buffer[..start], new, &buffer[end..]].concat());
    }

    /// None deletes the file.
    fn store(&mut self, name: &str, text: Option<String>) {
        let kind = match (self.disk.remove(name).is_some(), &text) {
            (false, None) => return,
            (false, Some(_)) => 1,
            (true, Some(_)) => 2,
            (true, None) => 3,
        };
        text.as_ref().map_or_else(|| self.project.remove(name), |text| self.project.write(name, text));
        self.disk.extend(text.map(|text| (name.to_owned(), text)));
        let changes = json!([{"uri": self.project.uri(name), "type": kind}]);
        self.client.notify("workspace/didChangeWatchedFiles", json!({"changes": changes}));
    }

    fn fresh_findings(&self) -> BTreeSet<String> {
        let files: Vec<_> = self.disk.iter().chain(&self.buffers).map(|(name, text)| (&**name, &**text)).collect();
        let output = Project::new(&files).command("check --format json").output().unwrap();
        let report: Value = serde_json::from_slice(&output.stdout).unwrap_or_default();
        let place = |it: &Value| {
            let [line, column] = ["line", "column"].map(|key| it[key].as_u64().unwrap() - 1);
            format!("{} {line}:{column} {}", self.project.uri(it["file"].as_str().unwrap()), it["message"])
        };
        let finding = |it: &Value| {
            let related: Vec<_> = items(&it["related"]).chain(items(&it["explanation"])).map(place).collect();
            let mut it = it.clone();
            it["message"] =
                json!(format!("{}\nhelp: {}", it["message"].as_str().unwrap(), it["help"].as_str().unwrap()));
            format!("{} {} {related:?}", it["rule"], place(&it))
        };
        items(&report["diagnostics"]).map(finding).collect()
    }

    fn published_findings(&self) -> BTreeSet<String> {
        let place = |uri: &str, range: &Value, message: &Value| {
            format!("{uri} {}:{} {message}", range["start"]["line"], range["start"]["character"])
        };
        let related =
            |it: &Value| place(it["location"]["uri"].as_str().unwrap(), &it["location"]["range"], &it["message"]);
        let all = self.client.published.iter().flat_map(|(uri, all)| all.iter().map(move |it| (uri, it)));
        let finding = |(uri, it): (&String, &Value)| {
            let related: Vec<_> = items(&it["relatedInformation"]).map(related).collect();
            format!("{} {} {related:?}", it["code"], place(uri, &it["range"], &it["message"]))
        };
        all.filter(|(_, it)| it["code"] != "not-analyzed" && it["data"]["primary"].is_null()).map(finding).collect()
    }
}

fn items(array: &Value) -> impl Iterator<Item = &Value> {
    array.as_array().into_iter().flatten()
}
