//! Android.

use super::effect::Effect::{Post, Start, Submit};
use super::effect::EventLoop::Android;
use super::effect::Meaning::{Background, Construction, Handler, On, Subscriber};
use super::effect::Nature;
use super::row::Row::{self, Annotations, Callbacks, Methods, Packages, Types};

const LIFECYCLE: &str = "on*";

pub(super) const ROWS: &[Row] = &[
    Annotations("", "MainThread UiThread", On(Android)),
    Annotations("", "WorkerThread", Background),
    Annotations("", "AnyThread BinderThread", Handler),
    Annotations("", "Subscribe", Subscriber),
    Packages(
        "android.app android.view android.widget android.text android.animation android.preference android.content.BroadcastReceiver
         android.content.DialogInterface android.content.ServiceConnection android.service android.support androidx.activity
         androidx.appcompat androidx.cardview androidx.constraintlayout androidx.coordinatorlayout androidx.core
         androidx.drawerlayout androidx.fragment androidx.lifecycle androidx.media androidx.preference androidx.recyclerview
         androidx.viewpager androidx.viewpager2 com.google.android.material",
        Android,
    ),
    Callbacks("android.app.Application", "onCreate attachBaseContext", Construction),
    Callbacks("android.app.IntentService", "onHandleIntent", Background),
    Callbacks("androidx.core.app.JobIntentService", "onHandleWork", Background),
    Callbacks("androidx.work.Worker", "doWork", Background),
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
