package rcc.agent.settings;

import java.nio.file.InvalidPathException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.StringTokenizer;

/** `RCC_OPTIONS`, and then the agent's own argument. */
public final class Options {
    public Path plan;
    public Path log;
    public Path suppressions;
    public int exitCode = 66;
    public boolean halts;
    /** Packages or classes that are checked wherever they come from, with slashes. */
    public final List<String> included = new ArrayList<>();

    public Options(String environment, String argument) throws Refusal {
        read("RCC_OPTIONS", environment, " :,");
        read("-javaagent", argument, ",");
    }

    private void read(String source, String options, String separators) throws Refusal {
        for (StringTokenizer all = new StringTokenizer(options == null ? "" : options, separators);
                all.hasMoreTokens();) {
            String option = all.nextToken();
            int equals = option.indexOf('=');
            try {
                if (equals == option.length() - 1
                        || !set(option.substring(0, equals + 1), option.substring(equals + 1))) {
                    throw new Refusal(source + ": `" + option + "` is none of plan=FILE, log=FILE, suppressions=FILE, "
                            + "include=PACKAGE, exitcode=N and halt_on_error=1");
                }
            } catch (NumberFormatException wrong) {
                throw new Refusal(source + ": `" + option + "` needs a number from 0 to 255");
            } catch (InvalidPathException wrong) {
                throw new Refusal(source + ": `" + option + "` has no valid path", wrong);
            }
        }
    }

    private boolean set(String name, String value) {
        switch (name) {
            case "plan=" -> plan = Path.of(value).toAbsolutePath();
            case "log=" -> log = Path.of(value).toAbsolutePath();
            case "suppressions=" -> suppressions = Path.of(value).toAbsolutePath();
            case "include=" -> included.add(value.replace('.', '/'));
            case "exitcode=" -> exitCode = number(value);
            case "halt_on_error=" -> halts = value.equals("true") || !value.equals("false") && number(value) != 0;
            // It is for C, whose programs may share the variable.
            case "symbolize=" -> number(value);
            default -> {
                return false;
            }
        }
        return true;
    }

    private static int number(String text) {
        int number = Integer.parseInt(text);
        if (number < 0 || number > 255) {
            throw new NumberFormatException();
        }
        return number;
    }
}
