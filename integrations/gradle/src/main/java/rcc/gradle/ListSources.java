package rcc.gradle;

import java.io.File;
import java.io.IOException;
import java.nio.file.Files;
import java.util.ArrayList;
import java.util.List;
import org.gradle.api.DefaultTask;
import org.gradle.api.file.ConfigurableFileCollection;
import org.gradle.api.file.RegularFileProperty;
import org.gradle.api.provider.Property;
import org.gradle.api.tasks.Internal;
import org.gradle.api.tasks.OutputFile;
import org.gradle.api.tasks.TaskAction;
import org.gradle.api.tasks.UntrackedTask;
import rcc.launch.Sources;

/** Writes down one project's sources and libraries, since Gradle lets no other project resolve those. */
@UntrackedTask(because = "it is quicker than hashing its inputs")
public abstract class ListSources extends DefaultTask {
    @Internal
    public abstract ConfigurableFileCollection getRoots();

    @Internal
    public abstract ConfigurableFileCollection getLibraries();

    @Internal
    public abstract Property<String> getEncoding();

    @OutputFile
    public abstract RegularFileProperty getList();

    /** The encoding, the roots, an empty line, and the libraries. */
    @TaskAction
    public void write() throws IOException {
        List<String> lines = new ArrayList<>(List.of(getEncoding().getOrElse("")));
        getRoots().forEach(root -> lines.add(root.toString()));
        lines.add("");
        getLibraries().forEach(library -> lines.add(library.toString()));
        Files.write(getList().get().getAsFile().toPath(), lines);
    }

    static void read(File list, Sources sources) throws IOException {
        List<String> lines = Files.readAllLines(list.toPath());
        int gap = lines.lastIndexOf("");
        for (String root : lines.subList(1, gap)) {
            sources.addRoot(new File(root), lines.get(0).isEmpty() ? null : lines.get(0));
        }
        lines.subList(gap + 1, lines.size()).forEach(library -> sources.addLibrary(new File(library)));
    }
}
