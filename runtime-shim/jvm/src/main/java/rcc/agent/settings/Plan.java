package rcc.agent.settings;

import com.google.gson.JsonElement;
import com.google.gson.JsonObject;
import com.google.gson.JsonParseException;
import com.google.gson.JsonParser;
import java.io.IOException;
import java.nio.file.DirectoryStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.zip.CRC32;

/** What `rcc infer --plan` wrote of the Java sources. Classes and fields are named with dots, as findings name them. */
public final class Plan {
    /** A source file, and the lines in it on which comments suppress reports. */
    public record Source(String path, List<Ignored> ignored) {
        public boolean ignores(String kind, int line) {
            for (Ignored it : ignored) {
                if (it.kind.equals(kind) && it.first <= line && line <= it.last) {
                    return true;
                }
            }
            return false;
        }
    }

    private record Ignored(String kind, int first, int last) { }

    private final Map<String, Source> sources = new HashMap<>();
    private final Set<String> proved = new HashSet<>();
    private final Set<String> provedContents = new HashSet<>();
    private final Set<String> ignoredFields = new HashSet<>();
    private final Map<String, String> guards = new HashMap<>();
    private String doubt;

    /** The path may be null. */
    public Plan(Path path) throws Refusal {
        if (path == null) {
            doubt = "there is no plan";
            return;
        }
        String unreadable = "cannot read the plan `" + path + "`";
        try {
            JsonObject plan = JsonParser.parseString(Files.readString(path)).getAsJsonObject();
            int version = member(plan, "version").getAsInt();
            if (version != 1) {
                throw new Refusal("`" + path + "` is a plan of version " + version + ", which needs a later rcc");
            }
            if (plan.has("java")) {
                String root = plan.has("root") ? plan.get("root").getAsString() : "";
                read(plan.getAsJsonArray("java"), path.getParent().toRealPath().resolve(root).normalize());
            } else {
                doubt = "the plan has no Java sources";
            }
        } catch (IOException cause) {
            throw new Refusal(unreadable, cause);
        } catch (JsonParseException | IllegalStateException | ClassCastException | IllegalArgumentException
                | UnsupportedOperationException wrong) {
            throw new Refusal(unreadable + ": it is cut short, or is not from `rcc infer --plan`");
        }
        // A change in any file can undo a proof about another.
        if (doubt != null) {
            proved.clear();
            provedContents.clear();
        }
    }

    private void read(Iterable<JsonElement> files, Path base) throws IOException {
        Set<Path> paths = new HashSet<>();
        Set<Path> directories = new HashSet<>();
        for (JsonElement element : files) {
            JsonObject file = element.getAsJsonObject();
            Source source = new Source(member(file, "path").getAsString(), new ArrayList<>());
            for (JsonElement name : member(file, "classes").getAsJsonArray()) {
                sources.put(name.getAsString(), source);
            }
            Path path = base.resolve(source.path);
            paths.add(path);
            if (Files.isRegularFile(path) && checksum(path) == member(file, "crc32").getAsLong()) {
                directories.add(path.getParent());
                readVerdicts(file, source);
            } else {
                doubt = "`" + path + "` has changed since the plan was made, or is missing";
            }
        }
        for (Path directory : directories) {
            try (DirectoryStream<Path> neighbours = Files.newDirectoryStream(directory)) {
                for (Path path : neighbours) {
                    if (path.toString().endsWith(".java") && !paths.contains(path) && Files.isRegularFile(path)) {
                        doubt = "`" + path + "` is not in the plan";
                    }
                }
            }
        }
    }

    private void readVerdicts(JsonObject file, Source source) {
        addAll(proved, member(file, "proved"));
        addAll(provedContents, member(file, "proved_contents"));
        addAll(ignoredFields, member(file, "ignored_fields"));
        for (Map.Entry<String, JsonElement> guard : member(file, "guards").getAsJsonObject().entrySet()) {
            guards.put(guard.getKey(), guard.getValue().getAsString());
        }
        for (JsonElement element : member(file, "ignored_lines").getAsJsonArray()) {
            JsonObject lines = element.getAsJsonObject();
            String kind = member(lines, "kind").getAsString();
            source.ignored.add(new Ignored(kind, member(lines, "first").getAsInt(), member(lines, "last").getAsInt()));
        }
    }

    private static JsonElement member(JsonObject object, String name) {
        if (!object.has(name)) {
            throw new JsonParseException(name);
        }
        return object.get(name);
    }

    private static void addAll(Set<String> set, JsonElement names) {
        for (JsonElement name : names.getAsJsonArray()) {
            set.add(name.getAsString());
        }
    }

    private static long checksum(Path path) throws IOException {
        CRC32 crc = new CRC32();
        crc.update(Files.readAllBytes(path));
        return crc.getValue();
    }

    /** Why no proof is used. Null if they are. */
    public String doubt() {
        return doubt;
    }

    /** Of a class, by its internal name. Null if it is not in the plan. */
    public Source source(String className) {
        int nested = className.indexOf('$', className.lastIndexOf('/') + 2);
        return sources.get((nested < 0 ? className : className.substring(0, nested)).replace('/', '.'));
    }

    public boolean isIgnored(String field) {
        return ignoredFields.contains(field);
    }

    public boolean needsCheck(String field) {
        return !proved.contains(field) && !ignoredFields.contains(field);
    }

    public boolean contentsNeedCheck(String field) {
        return !provedContents.contains(field) && !ignoredFields.contains(field);
    }

    /** The lock that the source says guards a field, or null. Some annotations are not kept in class files. */
    public String guard(String field) {
        return guards.get(field);
    }
}
