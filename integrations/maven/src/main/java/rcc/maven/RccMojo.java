package rcc.maven;

import java.io.File;
import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.Consumer;
import java.util.function.Supplier;
import javax.inject.Inject;
import org.apache.maven.execution.MavenSession;
import org.apache.maven.model.Plugin;
import org.apache.maven.plugin.AbstractMojo;
import org.apache.maven.plugin.MojoExecution;
import org.apache.maven.plugin.MojoExecutionException;
import org.apache.maven.plugin.MojoFailureException;
import org.apache.maven.plugins.annotations.Parameter;
import org.apache.maven.project.MavenProject;
import org.apache.maven.project.ProjectDependenciesResolver;
import org.eclipse.aether.RepositorySystem;
import org.eclipse.aether.SessionData;
import org.eclipse.aether.artifact.DefaultArtifact;
import org.eclipse.aether.resolution.ArtifactRequest;
import org.eclipse.aether.resolution.ArtifactResolutionException;
import rcc.launch.Program;
import rcc.launch.Sources;

/** What the goals share. Each analyses all the modules of the build at once, to see the calls between them. */
abstract class RccMojo extends AbstractMojo {
    @Parameter(defaultValue = "${session}", readonly = true)
    MavenSession session;

    @Parameter(defaultValue = "${project}", readonly = true)
    MavenProject project;

    /** Overrides the encoding of the modules' sources. */
    @Parameter(property = "rcc.encoding")
    String encoding;

    @Parameter(defaultValue = "${mojoExecution}", readonly = true)
    private MojoExecution execution;

    @Parameter(property = "rcc.skip")
    private boolean skip;

    /** A binary to run in place of the one from the repository. */
    @Parameter(property = "rcc.executable")
    private File executable;

    /** More flags for the goal's command. */
    @Parameter(property = "rcc.arguments")
    private List<String> arguments = new ArrayList<>();

    @Inject
    private RepositorySystem repositories;

    @Inject
    private ProjectDependenciesResolver dependencies;

    @Override
    public final void execute() throws MojoExecutionException, MojoFailureException {
        try {
            if (isDue(skip)) {
                perform();
            } else if (skip) {
                getLog().info("rcc is skipped in this module.");
            }
        } catch (IOException cause) {
            throw new MojoExecutionException(cause.getMessage(), cause);
        }
    }

    abstract void perform() throws IOException, MojoFailureException;

    /** It runs in the first module that does not skip it, so that nothing is installed before a check fails. */
    boolean isDue(boolean isSkipped) {
        return !isSkipped && count("runs") == 1;
    }

    /** Whether this is the last of the modules that have the goal, and some of them do not skip it. */
    final boolean isLast(boolean isSkipped) {
        String key = execution.getPlugin().getKey();
        long modules = session.getProjects().stream().filter(module -> {
            Plugin plugin = module.getPlugin(key);
            return execution.getSource() == MojoExecution.Source.CLI
                    || plugin != null && plugin.getExecutionsAsMap().containsKey(execution.getExecutionId());
        }).count();
        if (!isSkipped) {
            count("wishes");
        }
        return count("arrivals") == modules && count("wishes") > 1;
    }

    private int count(String what) {
        String name = what + " of " + execution.getGoal() + "@" + execution.getExecutionId();
        return shared(name, AtomicInteger.class, AtomicInteger::new).incrementAndGet();
    }

    /** One value for the whole build. */
    final <T> T shared(String name, Class<T> type, Supplier<T> initial) {
        SessionData data = session.getRepositorySession().getData();
        data.set("rcc." + name, null, initial.get());
        return type.cast(data.get("rcc." + name));
    }

    final boolean run(List<String> command) throws IOException {
        List<String> all = new ArrayList<>(command);
        all.addAll(arguments);
        List<String> lines = new ArrayList<>();
        boolean fails = true;
        try {
            fails = program(lines::add).run(all, sources(), encoding);
            return fails;
        } finally {
            // `mvn --quiet` shows only errors.
            Consumer<String> log = fails ? getLog()::error : getLog()::info;
            lines.forEach(log);
        }
    }

    final Program program(Consumer<String> output) throws IOException {
        File binary = executable != null ? executable : resolve(Program.BINARY, Program.platform(), "exe");
        return new Program(binary, new File(session.getExecutionRootDirectory()), output);
    }

    final MavenProject top() {
        return session.getTopLevelProject();
    }

    final Sources sources() throws IOException {
        return new Modules(session, dependencies, getLog()).sources();
    }

    final File resolve(String name, String classifier, String extension) throws IOException {
        DefaultArtifact artifact =
                new DefaultArtifact(Program.GROUP, name, classifier, extension, execution.getVersion());
        ArtifactRequest request = new ArtifactRequest(artifact, project.getRemotePluginRepositories(), null);
        try {
            return repositories.resolveArtifact(session.getRepositorySession(), request).getArtifact().getFile();
        } catch (ArtifactResolutionException cause) {
            throw new IOException("cannot find " + artifact + " in the plugin repositories", cause);
        }
    }
}
