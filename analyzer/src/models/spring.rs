//! Spring.

use super::effect::Effect::Submit;
use super::effect::Meaning::*;
use super::row::Row::{self, Annotations, Callbacks, Methods};

const SPRING: &str = "org.springframework";

pub(super) const ROWS: &[Row] = &[
    Annotations(SPRING, "Component Service Repository Controller RestController", Singleton),
    Annotations(SPRING, "ControllerAdvice RestControllerAdvice", Singleton),
    Annotations(SPRING, "RequestScope SessionScope StepScope JobScope", Scoped),
    Annotations(SPRING, "Scope", ScopeByName),
    Annotations(SPRING, "Autowired Value Bean Required", Construction),
    Annotations(SPRING, "RequestMapping GetMapping PostMapping PutMapping DeleteMapping PatchMapping", Handler),
    Annotations(SPRING, "ExceptionHandler MessageMapping EventListener TransactionalEventListener", Handler),
    Annotations(SPRING, "Scheduled KafkaListener RabbitListener JmsListener", Background),
    Annotations(SPRING, "Async", Async),
    Callbacks("org.springframework.beans.factory.InitializingBean", "afterPropertiesSet", Construction),
    Callbacks("org.springframework.beans.factory.DisposableBean", "destroy", Construction),
    Callbacks("org.springframework.web.servlet.HandlerInterceptor", "preHandle postHandle afterCompletion", Handler),
    Callbacks("org.springframework.web.filter.OncePerRequestFilter", "doFilterInternal", Handler),
    Methods("org.springframework.core.task.TaskExecutor", "execute", Submit),
    Methods("org.springframework.core.task.AsyncTaskExecutor", "execute submit*", Submit),
    Methods("org.springframework.scheduling.concurrent.ThreadPoolTaskExecutor", "execute submit*", Submit),
    Methods("org.springframework.scheduling.TaskScheduler", "schedule*", Submit),
];
