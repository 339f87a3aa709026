//! A project's configuration and classpath. A mistake in them is shown, and the analysis goes on.

use super::disk::{Root, SetupStamps};
use super::{Notice, Place, real_path};
use crate::config::Mistake;
use crate::sources::classpath::Classpath;
use crate::{Confidence, Config};

/// The editor's settings. None follows `rcc.toml`.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Overrides {
    pub strict: Option<bool>,
    pub min_confidence: Option<Confidence>,
}

#[derive(Default)]
pub(super) struct Setup {
    /// The last one that had no mistake.
    config: Config,
    pub classpath: Classpath,
    pub stamps: SetupStamps,
    pub error: Option<SetupError>,
}

pub(super) struct SetupError {
    /// It names the file.
    pub message: String,
    pub notice: Notice,
}

impl Setup {
    pub fn reload(&mut self, root: &Root) {
        self.stamps = SetupStamps::of_config(root);
        let Some(path) = self.stamps.config.clone() else {
            *self = Setup::default();
            return;
        };
        let loaded = Config::load(root.directory(), &path).map(|config| self.config = config);
        self.stamps.add_named(&self.config);
        self.classpath = Classpath::default();
        let opened = Classpath::open(root.directory(), &self.config.classpath).map(|it| self.classpath = it);
        self.error = loaded.and(opened).err().map(|error| {
            let message = format!("{error:#}");
            let (line, cause) = error.downcast::<Mistake>().map_or((1, message.clone()), |it| (it.line, it.cause));
            let mut place = Place::start_of_line(&real_path(&path), line as u32);
            place.range.end.line += 1;
            SetupError { message, notice: Notice::error(place, cause) }
        });
    }

    pub fn config(&self, overrides: Overrides) -> Config {
        let mut config = self.config.clone();
        match overrides.strict {
            Some(true) => config.make_strict(),
            Some(false) => config.make_lenient(),
            None => {}
        }
        config.min_confidence = overrides.min_confidence.unwrap_or(config.min_confidence);
        config
    }
}
