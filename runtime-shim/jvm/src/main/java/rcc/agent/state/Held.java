package rcc.agent.state;

/** The locks that a thread holds, the latest first. The site is null for one that a library took. */
public record Held(Shadow lock, boolean isMonitor, Site site, Held next) {
    /** Locks need not be released in order. */
    static Held without(Held held, Shadow lock, boolean isMonitor) {
        if (held == null || held.lock == lock && held.isMonitor == isMonitor) {
            return held == null ? null : held.next;
        }
        Held rest = without(held.next, lock, isMonitor);
        return rest == held.next ? held : new Held(held.lock, held.isMonitor, held.site, rest);
    }
}
