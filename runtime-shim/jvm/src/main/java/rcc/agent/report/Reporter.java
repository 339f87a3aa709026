package rcc.agent.report;

import java.io.FileDescriptor;
import java.io.FileOutputStream;
import java.io.IOException;
import java.io.PrintStream;
import java.nio.charset.StandardCharsets;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import java.util.TreeSet;
import rcc.agent.settings.Options;
import rcc.agent.settings.Refusal;
import rcc.agent.settings.Suppressions;
import rcc.agent.state.Access;
import rcc.agent.state.Place;
import rcc.agent.state.Task;

/** Prints and logs each report once, and makes the test or the process fail. */
public final class Reporter {
    /** Programs and test runners replace `System.err`. */
    private static final PrintStream STDERR =
            new PrintStream(new FileOutputStream(FileDescriptor.err), true, StandardCharsets.UTF_8);
    private static final Set<String> SEEN = new HashSet<>();
    /** The reports that no test has failed for. */
    private static final StringBuilder PENDING = new StringBuilder();

    private static Options options;
    private static Suppressions suppressions;
    private static FileOutputStream log;
    private static volatile boolean hasPending;
    private static volatile boolean fails;
    private static volatile boolean hasRunner;

    private Reporter() { }

    public static void open(Options given) throws Refusal {
        options = given;
        suppressions = new Suppressions(given.suppressions);
        try {
            log = given.log == null ? null : new FileOutputStream(given.log.toFile(), true);
        } catch (IOException cause) {
            throw new Refusal("cannot write the run log", cause);
        }
    }

    /** Says something once. The thread must be quiet. */
    public static synchronized void say(String message) {
        if (SEEN.add(message)) {
            STDERR.print("rcc: " + message + "\n");
        }
    }

    /** The thread must be quiet. */
    public static synchronized void report(Report report) {
        Set<String> places = new TreeSet<>();
        for (Access access : report.accesses()) {
            places.add(access.site().place + " " + access.site().expression);
        }
        if (isSuppressed(report) || !SEEN.add(report.kind() + places)) {
            return;
        }
        String text = report.text();
        STDERR.print(text);
        try {
            if (log != null) {
                // One write, so that processes can share the file. The first line end mends one that was cut short.
                log.write(("\n" + report.json() + "\n").getBytes(StandardCharsets.UTF_8));
            }
        } catch (IOException cause) {
            say("cannot write the run log `" + options.log + "`: " + cause.getMessage());
        }
        if (options.exitCode != 0) {
            PENDING.append(text);
            hasPending = true;
            fails = true;
        }
        if (options.halts) {
            Runtime.getRuntime().halt(options.exitCode);
        }
    }

    private static boolean isSuppressed(Report report) {
        for (Access access : report.accesses()) {
            List<Place> stack = Report.stack(access);
            for (int at = 0; at < stack.size(); at++) {
                Place place = stack.get(at);
                if (suppressions.cover(place.function(), at == 0) || suppressions.cover(place.file(), at == 0)) {
                    return true;
                }
            }
        }
        return report.subject() != null && suppressions.cover(report.subject(), false);
    }

    /** A build tool's test runner takes any exit status but 0 for a crash. */
    public static void foundRunner() {
        hasRunner = true;
    }

    /** Throws if there has been a report since the last test. */
    public static void endTest() {
        if (hasPending && Task.current().quiet == 0) {
            String reports = takePending();
            if (!reports.isEmpty()) {
                throw new AssertionError("found by the time that this test ended:\n" + reports);
            }
        }
    }

    private static synchronized String takePending() {
        String reports = PENDING.toString();
        PENDING.setLength(0);
        hasPending = false;
        return reports;
    }

    /** The process is about to exit with 0. */
    public static void succeeding() {
        if (hasRunner ? hasPending : fails) {
            Runtime.getRuntime().halt(options.exitCode);
        }
    }
}
