//! Jakarta EE and Java EE, with the injection annotations that other containers share.

use super::effect::Meaning::*;
use super::row::Row::{self, Annotations, Callbacks};

const SERVLET_METHODS: &str = "service doGet doPost doPut doDelete doHead doOptions doPatch doTrace";

pub(super) const ROWS: &[Row] = &[
    Annotations("", "Inject PostConstruct PreDestroy Resource PersistenceContext", Construction),
    Annotations("", "Singleton ApplicationScoped", Singleton),
    Annotations("", "RequestScoped SessionScoped ViewScoped ConversationScoped Dependent Stateless Stateful", Scoped),
    // The container locks an enterprise bean around each call, unless the bean says that it will.
    Annotations("jakarta.ejb", "Singleton", Scoped),
    Annotations("javax.ejb", "Singleton", Scoped),
    Annotations("", "ConcurrencyManagement", ConcurrencyManagement),
    Annotations("jakarta.ejb", "Lock", ContainerLock),
    Annotations("javax.ejb", "Lock", ContainerLock),
    Annotations("", "Asynchronous", Async),
    Annotations("", "Schedule", Background),
    Callbacks("jakarta.servlet.Servlet", "service", Handler),
    Callbacks("jakarta.servlet.Servlet", "init destroy", Construction),
    Callbacks("javax.servlet.Servlet", "service", Handler),
    Callbacks("javax.servlet.Servlet", "init destroy", Construction),
    Callbacks("jakarta.servlet.http.HttpServlet", SERVLET_METHODS, Handler),
    Callbacks("jakarta.servlet.http.HttpServlet", "init destroy", Construction),
    Callbacks("javax.servlet.http.HttpServlet", SERVLET_METHODS, Handler),
    Callbacks("javax.servlet.http.HttpServlet", "init destroy", Construction),
    Callbacks("jakarta.servlet.Filter", "doFilter", Handler),
    Callbacks("jakarta.servlet.Filter", "init destroy", Construction),
    Callbacks("javax.servlet.Filter", "doFilter", Handler),
    Callbacks("javax.servlet.Filter", "init destroy", Construction),
];
