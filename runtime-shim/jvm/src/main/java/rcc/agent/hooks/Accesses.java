package rcc.agent.hooks;

import java.lang.reflect.Array;
import rcc.agent.checks.ContainerSite;
import rcc.agent.checks.Containers;
import rcc.agent.checks.FieldSite;
import rcc.agent.checks.GuardSite;
import rcc.agent.checks.Races;
import rcc.agent.state.Shadow;
import rcc.agent.state.Site;
import rcc.agent.state.Task;

/** What the application's code calls at its accesses. A null or a bad index is left for the instruction to refuse. */
public final class Accesses {
    private Accesses() { }

    public static void field(Object object, int number) {
        Task task = Task.current();
        if (object != null && task.checks()) {
            FieldSite site = (FieldSite) Site.of(number);
            Races.check(task, site.isStatic ? site.holder(object) : Races.shadow(task, object), site.field.key, site);
        }
    }

    public static void guarded(Object object, int number) {
        Task task = Task.current();
        if (object != null && task.checks()) {
            ((GuardSite) Site.of(number)).check(task, object);
        }
    }

    public static void element(Object array, int index, int number) {
        Task task = Task.current();
        if (array != null && task.checks()) {
            Races.checkElement(task, Races.shadow(task, array), array, index, Site.of(number));
        }
    }

    /** One side of `System.arraycopy`. */
    public static void elements(Object array, int start, int count, int number) {
        Task task = Task.current();
        if (array != null && array.getClass().isArray() && count > 0 && start >= 0
                && start <= Array.getLength(array) - count && task.checks()) {
            Shadow shadow = Races.shadow(task, array);
            for (int index = start; index < start + count; index++) {
                Races.checkElement(task, shadow, array, index, Site.of(number));
            }
        }
    }

    public static int call(Object receiver, int number) {
        Task task = Task.current();
        return task.checks() ? Containers.call(task, receiver, (ContainerSite) Site.of(number)) : -1;
    }

    public static void called(Object receiver, int size, int number) {
        if (size >= 0) {
            Containers.called(Task.current(), receiver, size, (ContainerSite) Site.of(number));
        }
    }

    public static void freeze(Object value) {
        if (value != null && Task.current().checks()) {
            Containers.freeze(value);
        }
    }
}
