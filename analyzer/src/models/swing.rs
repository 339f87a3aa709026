//! Swing, AWT and JavaFX.

use super::effect::Effect::{IsOnLoop, Join, Post, PostAndWait, Start};
use super::effect::EventLoop::{JavaFx, Swing};
use super::effect::Meaning::On;
use super::row::Row::{self, Annotations, Callbacks, Methods, Packages};

const UTILITIES: &str = "javax.swing.SwingUtilities";
const QUEUE: &str = "java.awt.EventQueue";

pub(super) const ROWS: &[Row] = &[
    Methods(UTILITIES, "invokeLater", Post(Swing)),
    Methods(UTILITIES, "invokeAndWait", PostAndWait(Swing)),
    Methods(UTILITIES, "isEventDispatchThread", IsOnLoop(Swing)),
    Methods(QUEUE, "invokeLater", Post(Swing)),
    Methods(QUEUE, "invokeAndWait", PostAndWait(Swing)),
    Methods(QUEUE, "isDispatchThread", IsOnLoop(Swing)),
    Methods("javax.swing.Timer", "new addActionListener", Post(Swing)),
    Methods("javax.swing.JButton", "addActionListener", Post(Swing)),
    Methods("javax.swing.JMenuItem", "addActionListener", Post(Swing)),
    Methods("javax.swing.JTextField", "addActionListener", Post(Swing)),
    Methods("javax.swing.SwingWorker", "execute", Start),
    Methods("javax.swing.SwingWorker", "get", Join),
    Callbacks("javax.swing.SwingWorker", "done process", On(Swing)),
    Callbacks("javax.swing.JComponent", "paint*", On(Swing)),
    Callbacks("javax.swing.JPanel", "paint*", On(Swing)),
    Callbacks("java.awt.event.ActionListener", "actionPerformed", On(Swing)),
    Callbacks("java.awt.event.MouseListener", "mouse*", On(Swing)),
    Callbacks("java.awt.event.MouseAdapter", "mouse*", On(Swing)),
    Callbacks("java.awt.event.KeyListener", "key*", On(Swing)),
    Callbacks("java.awt.event.KeyAdapter", "key*", On(Swing)),
    Methods("javafx.application.Platform", "runLater", Post(JavaFx)),
    Methods("javafx.application.Platform", "isFxApplicationThread", IsOnLoop(JavaFx)),
    Packages("javax.swing java.awt.event", Swing),
    Packages("javafx.application javafx.event javafx.fxml javafx.scene", JavaFx),
    Annotations("", "FXML", On(JavaFx)),
];
