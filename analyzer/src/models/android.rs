//! Android.

use super::Effect::{Post, Start, Submit};
use super::EventLoop::Android;
use super::Meaning::{Background, Handler, On};
use super::Nature;
use super::Row::{self, Annotations, Callbacks, Methods, Types};

const LIFECYCLE: &str = "on*";

pub(super) const ROWS: &[Row] = &[
    Annotations("", "MainThread UiThread", On(Android)),
    Annotations("", "WorkerThread", Background),
    Annotations("", "AnyThread BinderThread", Handler),
    // A handler made from another looper is serial too, but is its own thread.
    Types("android.os", "Handler", Nature::Loop(Android)),
    Methods("android.os.Handler", "post*", Submit),
    Methods("android.view.View", "post postDelayed setOnClickListener", Post(Android)),
    Methods("android.app.Activity", "runOnUiThread", Post(Android)),
    Methods("androidx.appcompat.app.AppCompatActivity", "runOnUiThread", Post(Android)),
    Methods("android.os.AsyncTask", "execute executeOnExecutor", Start),
    Callbacks("android.os.AsyncTask", LIFECYCLE, On(Android)),
    Callbacks("android.app.Activity", LIFECYCLE, On(Android)),
    Callbacks("android.app.Service", LIFECYCLE, On(Android)),
    Callbacks("android.view.View", LIFECYCLE, On(Android)),
    Callbacks("android.view.View.OnClickListener", LIFECYCLE, On(Android)),
    Callbacks("android.content.BroadcastReceiver", LIFECYCLE, On(Android)),
    Callbacks("androidx.appcompat.app.AppCompatActivity", LIFECYCLE, On(Android)),
    Callbacks("androidx.fragment.app.Fragment", LIFECYCLE, On(Android)),
];
