package rcc.agent.report;

import com.google.gson.stream.JsonWriter;
import java.io.IOException;
import java.io.StringWriter;
import java.util.ArrayList;
import java.util.List;
import rcc.agent.state.Access;
import rcc.agent.state.Held;
import rcc.agent.state.Origin;
import rcc.agent.state.Place;

/** A report as text, and as a line of the run log. The subject may be null. The later access is the first. */
public record Report(String kind, String subject, String message, String help, List<Access> accesses) {
    private static final int LOG_VERSION = 1;

    static List<Place> stack(Access access) {
        List<Place> stack = new ArrayList<>(List.of(access.site().place));
        if (access.callers() != null) {
            for (Place caller : access.callers()) {
                // Below a test lie dozens of its runner's calls.
                if (caller.className().startsWith("org.junit.") || caller.className().startsWith("org.testng.")) {
                    break;
                }
                stack.add(caller);
            }
        }
        return stack;
    }

    String text() {
        StringBuilder out = new StringBuilder("rcc: " + kind + ": " + message + "\n");
        boolean isEarlier = false;
        for (Access access : accesses) {
            Origin thread = access.epoch().thread();
            String expression = access.site().expression;
            String verb = access.site().isWrite ? isEarlier ? "wrote" : "writes" : isEarlier ? "read" : "reads";
            out.append("  thread " + thread.number() + " (" + printable(access.epoch().threadName()) + ") " + verb);
            out.append(expression.isEmpty() ? " it" : " `" + expression + "`");
            describe(out, stack(access), "    ");
            for (Held held = access.held(); held != null; held = held.next()) {
                out.append("    holding `" + name(held) + "`");
                out.append(held.site() == null ? "\n" : ", taken at " + held.site().place + "\n");
            }
            out.append(access.held() == null ? "    holding no lock\n" : "");
            if (thread.stack() != null && thread.stack().length > 0) {
                out.append("    started by thread " + thread.parent());
                describe(out, outsideJdk(thread.stack()), "      ");
            }
            isEarlier = true;
        }
        return out + "  help: " + help + "\n";
    }

    private static String printable(String text) {
        return text.replaceAll("\\p{Cc}", "?");
    }

    /** A pool starts its threads several calls below the one that matters. */
    private static List<Place> outsideJdk(Place[] stack) {
        int first = 0;
        while (first < stack.length && stack[first].className().matches("(java|jdk)\\..*")) {
            first++;
        }
        first = first == stack.length ? 0 : first;
        return List.of(stack).subList(first, Math.min(stack.length, first + 3));
    }

    private static void describe(StringBuilder out, List<Place> stack, String indent) {
        out.append(" at " + stack.get(0) + "\n" + indent + "in " + stack.get(0).function() + "\n");
        for (Place caller : stack.subList(1, stack.size())) {
            out.append(indent + "called by " + caller.function() + " at " + caller + "\n");
        }
    }

    /** The hash tells two locks of one name apart. */
    private static String name(Held held) {
        String name = held.site() == null ? "" : held.site().expression;
        Object lock = held.lock().get();
        if (name.isEmpty() && lock != null) {
            name = lock instanceof Class<?> type ? type.getName() + ".class" : lock.getClass().getName();
        }
        return name + "@" + Integer.toHexString(held.lock().hash);
    }

    String json() throws IOException {
        StringWriter line = new StringWriter();
        JsonWriter out = new JsonWriter(line);
        out.setSerializeNulls(false);
        out.beginObject().name("version").value(LOG_VERSION).name("kind").value(kind);
        out.name("process").value(ProcessHandle.current().pid()).name("subject").value(subject);
        out.name("message").value(message).name("help").value(help).name("accesses").beginArray();
        for (Access access : accesses) {
            Origin thread = access.epoch().thread();
            write(out.beginObject().name("expression").value(access.site().expression), access.site().place);
            out.name("thread").value(thread.number()).name("thread_name").value(access.epoch().threadName());
            write(out.name("write").value(access.site().isWrite), stack(access));
            out.name("locks").beginArray();
            for (Held held = access.held(); held != null; held = held.next()) {
                out.beginObject().name("expression").value(name(held));
                if (held.site() != null) {
                    write(out, held.site().place);
                }
                out.endObject();
            }
            out.endArray();
            if (thread.stack() != null) {
                write(out.name("started").beginObject().name("thread").value(thread.parent()), List.of(thread.stack()));
                out.endObject();
            }
            out.endObject();
        }
        out.endArray().endObject();
        return line.toString();
    }

    private static void write(JsonWriter out, Place place) throws IOException {
        out.name("function").value(place.function()).name("file").value(place.file()).name("line").value(place.line());
    }

    private static void write(JsonWriter out, List<Place> stack) throws IOException {
        out.name("stack").beginArray();
        for (Place place : stack) {
            write(out.beginObject(), place);
            out.endObject();
        }
        out.endArray();
    }
}
