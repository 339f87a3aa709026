//! The progress bar, and the time of each phase for `--stats`.

use std::sync::{Mutex, PoisonError};
use std::time::Instant;

use indicatif::{ProgressBar, ProgressFinish, ProgressStyle};
use rcc_workspace::Progress;

pub struct Phases {
    /// indicatif draws on stderr, and only if that is a terminal.
    bar: ProgressBar,
    starts: Mutex<Vec<(&'static str, Instant)>>,
}

impl Phases {
    pub fn new() -> Self {
        Phases { bar: ProgressBar::no_length().with_finish(ProgressFinish::AndClear), starts: Mutex::default() }
    }

    /// Clears the bar, and returns a table of wall-clock times.
    pub fn finish(self) -> String {
        let end = Instant::now();
        self.bar.finish_and_clear();
        let starts = self.starts.into_inner().unwrap_or_else(PoisonError::into_inner);
        let ends = starts.iter().skip(1).map(|&(_, start)| start).chain([end]);
        let phases = starts.iter().zip(ends).map(|(&(name, start), end)| (name, end - start));
        let total = starts.first().map(|&(_, start)| ("total", end - start));
        phases.chain(total).map(|(name, time)| format!("{name:<16}{:>10.1} ms\n", time.as_secs_f64() * 1e3)).collect()
    }
}

impl Progress for Phases {
    fn phase(&self, name: &'static str, steps: usize) {
        self.starts.lock().unwrap_or_else(PoisonError::into_inner).push((name, Instant::now()));
        if self.bar.is_hidden() {
            return;
        }
        // The name is part of the template so that no frame shows one phase's name with the next one's count.
        let template = format!("{name:>12}{}", if steps == 0 { "" } else { " [{bar:30}] {pos}/{len}" });
        let style = ProgressStyle::with_template(&template).expect("the templates are valid");
        self.bar.set_style(style.progress_chars("=> "));
        self.bar.update(|state| {
            state.set_pos(0);
            state.set_len(steps as u64);
        });
    }

    fn step(&self) {
        self.bar.inc(1);
    }
}
