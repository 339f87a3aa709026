package rcc.agent.settings;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Set;
import java.util.regex.Pattern;

/** A file of suppressions in ThreadSanitizer's format: a kind, a colon and a pattern on each line. */
public final class Suppressions {
    private static final Set<String> KINDS =
            Set.of("race", "race_top", "deadlock", "called_from_lib", "mutex", "thread", "signal");

    private final List<Pattern> anywhere = new ArrayList<>();
    private final List<Pattern> atTop = new ArrayList<>();

    /** The path may be null. */
    public Suppressions(Path path) throws Refusal {
        List<String> lines;
        try {
            lines = path == null ? List.of() : Files.readAllLines(path);
        } catch (IOException cause) {
            throw new Refusal("cannot read the suppressions `" + path + "`", cause);
        }
        for (int at = 0; at < lines.size(); at++) {
            String[] parts = lines.get(at).replace("\ufeff", "").strip().split("\\s*:\\s*", 2);
            if (parts.length == 1 && parts[0].isEmpty() || parts[0].startsWith("#")) {
                continue;
            }
            if (parts.length < 2 || parts[1].isEmpty() || !KINDS.contains(parts[0])) {
                throw new Refusal("the suppressions in `" + path + "` need a kind and a pattern on line " + (at + 1)
                        + ", as in `race:name`");
            }
            if (parts[0].startsWith("race")) {
                (parts[0].equals("race") ? anywhere : atTop).add(compile(parts[1]));
            }
        }
    }

    private static Pattern compile(String pattern) {
        int start = pattern.startsWith("^") ? 1 : 0;
        int end = pattern.length() - (pattern.endsWith("$") ? 1 : 0);
        String middle = Pattern.quote(pattern.substring(start, end)).replace("*", "\\E.*\\Q");
        return Pattern.compile(pattern.substring(0, start) + middle + pattern.substring(end));
    }

    public boolean cover(String name, boolean isAtTop) {
        return matches(anywhere, name) || isAtTop && matches(atTop, name);
    }

    private static boolean matches(List<Pattern> patterns, String name) {
        for (Pattern pattern : patterns) {
            if (pattern.matcher(name).find()) {
                return true;
            }
        }
        return false;
    }
}
