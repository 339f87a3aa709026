package rcc.launch;

import java.io.File;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Set;
import java.util.stream.Stream;

/** What a build's modules give to one analysis. The Gradle plugin compiles this package too. */
public final class Sources {
    private final Set<File> roots = new LinkedHashSet<>();
    private final Set<File> libraries = new LinkedHashSet<>();
    private final Set<String> encodings = new LinkedHashSet<>();

    /** The encoding may be null. */
    public void addRoot(File root, String encoding) throws IOException {
        if (!root.isDirectory()) {
            return;
        }
        try (Stream<Path> files = Files.walk(root.toPath())) {
            if (files.anyMatch(file -> file.toString().endsWith(".java"))) {
                roots.add(root);
                if (encoding != null) {
                    encodings.add(java.nio.charset.Charset.forName(encoding).name());
                }
            }
        }
    }

    public void addLibrary(File library) {
        if (library.isFile() && library.getName().endsWith(".jar")) {
            libraries.add(library);
        }
    }

    public boolean isEmpty() {
        return roots.isEmpty();
    }

    /** The encoding overrides those of the modules, and may be null. */
    List<String> arguments(String encoding) throws IOException {
        if (encoding == null && encodings.size() > 1) {
            throw new IOException("the modules have the encodings " + encodings + "; name one in rcc's `encoding`");
        }
        List<String> arguments = new ArrayList<>();
        (encoding == null ? encodings : Set.of(encoding)).forEach(name -> arguments.add("--encoding=" + name));
        libraries.forEach(library -> arguments.add("--classpath=" + library));
        arguments.add("--");
        roots.forEach(root -> arguments.add(root.toString()));
        return arguments;
    }
}
