package rcc.agent.checks;

import java.util.Arrays;
import java.util.List;
import rcc.agent.report.Report;
import rcc.agent.report.Reporter;
import rcc.agent.state.Access;
import rcc.agent.state.Cell;
import rcc.agent.state.Field;
import rcc.agent.state.Pages;
import rcc.agent.state.Shadow;
import rcc.agent.state.Shadows;
import rcc.agent.state.Site;
import rcc.agent.state.Stacks;
import rcc.agent.state.Task;

/**
 * FastTrack's check. A location keeps its last write, and the reads since then that nothing orders. An access races
 * with one of those that its thread's clock does not cover, unless both are reads.
 */
public final class Races {
    static final int CALLERS = 32;
    private static final int MOST_READS = 32;
    private static boolean hasRunShort;

    private Races() { }

    /** Null if there is no room for its records. */
    public static Shadow shadow(Task task, Object object) {
        Shadow shadow = task.existingShadow(object);
        if (shadow != null) {
            return shadow;
        }
        if (Shadows.haveRoomFor(object)) {
            return task.shadow(object);
        }
        if (!hasRunShort) {
            hasRunShort = true;
            task.quiet++;
            try {
                Reporter.say("does not check some objects, since the heap has no room for their records; raise `-Xmx`");
            } finally {
                task.quiet--;
            }
        }
        return null;
    }

    public static void check(Task task, Shadow shadow, long key, Site site) {
        if (shadow == null) {
            return;
        }
        Cell cell = shadow.cell(key);
        if (isRecorded(task, site, cell.write, cell.reads)) {
            return;
        }
        Access access = task.access(site);
        Access write;
        Object reads;
        shadow.lock();
        try {
            write = cell.write;
            reads = cell.reads;
            cell.write = site.isWrite ? access : write;
            cell.reads = site.isWrite ? null : with(task, reads, access);
        } finally {
            shadow.lock = 0;
        }
        compare(task, access, write, reads, key == Cell.CONTENTS ? shadow : null);
    }

    public static void checkElement(Task task, Shadow shadow, Object array, int index, Site site) {
        Object[] page = shadow == null ? null : Pages.of(shadow, array, index);
        int at = Pages.position(index);
        if (page == null || isRecorded(task, site, (Access) page[at], page[at + 1])) {
            return;
        }
        Access access = task.access(site);
        Access write;
        Object reads;
        shadow.lock();
        try {
            write = (Access) page[at];
            reads = page[at + 1];
            page[at] = site.isWrite ? access : write;
            page[at + 1] = site.isWrite ? null : with(task, reads, access);
        } finally {
            shadow.lock = 0;
        }
        compare(task, access, write, reads, shadow);
    }

    /** Whatever races with this access also races with one that the thread has recorded in this epoch. */
    private static boolean isRecorded(Task task, Site site, Access write, Object reads) {
        if (site.isWrite) {
            return task.isInEpochOf(write);
        }
        if (task.isOptimistic || task.isInEpochOf(write)) {
            return true;
        }
        if (reads instanceof Access[] several) {
            for (Access read : several) {
                if (task.isInEpochOf(read)) {
                    return true;
                }
            }
            return false;
        }
        return task.isInEpochOf((Access) reads);
    }

    private static Object with(Task task, Object reads, Access access) {
        if (!(reads instanceof Access[] several)) {
            return reads == null || task.isAfter((Access) reads) ? access : new Access[] {access, (Access) reads};
        }
        // An access that follows just one of them takes its place, which is the usual case.
        int covered = -1;
        for (int at = 0; at < several.length; at++) {
            if (task.isAfter(several[at])) {
                if (covered >= 0) {
                    return unordered(task, several, access);
                }
                covered = at;
            }
        }
        if (covered < 0) {
            return unordered(task, several, access);
        }
        several[covered] = access;
        return several;
    }

    private static Object unordered(Task task, Access[] reads, Access access) {
        Access[] kept = new Access[Math.min(reads.length + 1, MOST_READS)];
        int count = 0;
        kept[count++] = access;
        for (Access read : reads) {
            if (count < kept.length && !task.isAfter(read)) {
                kept[count++] = read;
            }
        }
        return count == 1 ? access : count == kept.length ? kept : Arrays.copyOf(kept, count);
    }

    /** The container is null for a field. */
    private static void compare(Task task, Access access, Access write, Object reads, Shadow container) {
        compare(task, access, write, container);
        if (access.site().isWrite && reads instanceof Access[] several) {
            for (Access read : several) {
                compare(task, access, read, container);
            }
        } else if (access.site().isWrite) {
            compare(task, access, (Access) reads, container);
        }
    }

    private static void compare(Task task, Access access, Access earlier, Shadow container) {
        if (earlier != null && !task.isAfter(earlier) && isNew(access.site(), earlier.site())) {
            report(task, access, earlier, container);
        }
    }

    private static boolean isNew(Site site, Site partner) {
        Site[] partners = site.partners;
        for (Site known : partners) {
            if (known == partner) {
                return false;
            }
        }
        partners = Arrays.copyOf(partners, partners.length + 1);
        partners[partners.length - 1] = partner;
        site.partners = partners;
        return true;
    }

    private static String simpleName(Class<?> type) {
        return (type.isAnonymousClass() ? type.getSuperclass() : type).getSimpleName();
    }

    private static void report(Task task, Access access, Access earlier, Shadow container) {
        task.quiet++;
        try {
            Field field = access.site().field != null ? access.site().field : earlier.site().field;
            String subject = field == null ? null : field.subject;
            String data = "`" + subject + "`";
            String help = "hold one lock at both, or make the field volatile or atomic";
            if (container != null) {
                Object object = container.get();
                String type = object == null ? "container" : "`" + simpleName(object.getClass()) + "`";
                boolean isArray = object != null && object.getClass().isArray();
                data = (isArray ? "an element of the " : "the ") + type + (field == null ? "" : " in " + data);
                help = "hold one lock at both, or use " + (isArray ? "an atomic array" : "a thread-safe class");
            }
            Access later = new Access(access.epoch(), access.site(), access.held(), Stacks.callers(task, CALLERS));
            String message = "nothing orders these two accesses to " + data;
            Reporter.report(new Report("data-race", subject, message, help, List.of(later, earlier)));
        } finally {
            task.quiet--;
        }
    }
}
