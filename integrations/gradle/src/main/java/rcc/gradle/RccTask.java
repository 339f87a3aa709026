package rcc.gradle;

import java.io.File;
import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import org.gradle.api.DefaultTask;
import org.gradle.api.file.ConfigurableFileCollection;
import org.gradle.api.file.DirectoryProperty;
import org.gradle.api.provider.ListProperty;
import org.gradle.api.provider.Property;
import org.gradle.api.tasks.InputFiles;
import org.gradle.api.tasks.Internal;
import org.gradle.api.tasks.PathSensitive;
import org.gradle.api.tasks.PathSensitivity;
import org.gradle.api.tasks.TaskAction;
import org.gradle.api.tasks.UntrackedTask;
import org.gradle.api.tasks.VerificationException;
import org.gradle.api.tasks.options.Option;
import rcc.launch.Program;
import rcc.launch.Sources;

/** Runs one command of rcc on all the projects at once. */
@UntrackedTask(because = "rcc also reads its config, a baseline and git")
public abstract class RccTask extends DefaultTask {
    @InputFiles
    @PathSensitive(PathSensitivity.NONE)
    public abstract ConfigurableFileCollection getLists();

    @Internal
    public abstract ConfigurableFileCollection getBinary();

    @Internal
    public abstract DirectoryProperty getDirectory();

    @Internal
    public abstract Property<String> getEncoding();

    @Internal
    public abstract ListProperty<String> getCommand();

    /** If it is set, the task writes the agent's plan there, and has no command. */
    @Internal
    public abstract DirectoryProperty getPlanDirectory();

    @Internal
    @Option(option = "flag", description = "Passes a flag to rcc, as in --flag=--write. It may be repeated.")
    public abstract ListProperty<String> getFlags();

    @TaskAction
    public void run() throws IOException {
        Sources sources = new Sources();
        for (File list : getLists()) {
            ListSources.read(list, sources);
        }
        Program program =
                new Program(getBinary().getSingleFile(), getDirectory().get().getAsFile(), getLogger()::quiet);
        List<String> command = new ArrayList<>(getCommand().get());
        command.addAll(getFlags().get());
        if (getPlanDirectory().isPresent()) {
            program.prepareAgent(getPlanDirectory().get().getAsFile(), sources, getEncoding().getOrNull());
        } else if (program.run(command, sources, getEncoding().getOrNull())) {
            throw new VerificationException("rcc has findings, which are listed above");
        }
    }
}
