package rcc.gradle;

import java.io.File;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.util.List;
import org.gradle.api.Plugin;
import org.gradle.api.Project;
import org.gradle.api.Task;
import org.gradle.api.artifacts.Configuration;
import org.gradle.api.artifacts.component.ProjectComponentIdentifier;
import org.gradle.api.file.ConfigurableFileCollection;
import org.gradle.api.file.Directory;
import org.gradle.api.file.FileCollection;
import org.gradle.api.provider.Provider;
import org.gradle.api.provider.ProviderFactory;
import org.gradle.api.tasks.SourceSet;
import org.gradle.api.tasks.SourceSetContainer;
import org.gradle.api.tasks.TaskProvider;
import org.gradle.api.tasks.compile.JavaCompile;
import org.gradle.api.tasks.testing.Test;
import org.gradle.process.CommandLineArgumentProvider;
import rcc.launch.Program;

/** Adds tasks that analyse a project and all those below it at once, to see the calls between them. */
public final class RccPlugin implements Plugin<Project> {
    private Project top;
    private RccExtension settings;
    private ConfigurableFileCollection lists;
    private Provider<Directory> outputs;

    @Override
    public void apply(Project project) {
        top = project;
        top.getPluginManager().apply("base");
        settings = top.getExtensions().create("rcc", RccExtension.class);
        ProviderFactory providers = top.getProviders();
        settings.getSince().convention(providers.gradleProperty("rcc.since"));
        settings.getEncoding().convention(providers.gradleProperty("rcc.encoding"));
        Provider<Boolean> skip = providers.gradleProperty("rcc.skip").map(it -> !it.equals("false"));
        settings.getSkip().convention(skip.orElse(false));
        settings.getExecutable().fileProvider(providers.gradleProperty("rcc.executable").map(File::new));
        lists = top.files();
        outputs = top.getLayout().getBuildDirectory().dir("rcc");
        top.allprojects(each -> each.getPluginManager().withPlugin("java", java -> list(each)));

        TaskProvider<RccTask> check = task("rccCheck", "Reports data races, and fails on them.");
        check.configure(task -> {
            task.getCommand().add("check");
            task.getCommand().addAll(settings.getSince().map(it -> List.of("--since=" + it)).orElse(List.of()));
            task.getCommand().addAll(settings.getArguments());
        });
        top.getTasks().named("check", task -> task.dependsOn(check));
        task("rccInfer", "Lists which lock guards what.").configure(task -> task.getCommand().add("infer"));
        task("rccReport", "Writes the HTML report.").configure(task -> {
            task.getCommand().add("report");
            task.getCommand().add(outputs.map(it -> "--output=" + it.dir("report")));
        });
        testUnderAgent(check);
    }

    private void list(Project project) {
        lists.from(project.getTasks().register("rccSources", ListSources.class, task -> {
            SourceSetContainer sets = project.getExtensions().getByType(SourceSetContainer.class);
            SourceSet main = sets.getByName(SourceSet.MAIN_SOURCE_SET_NAME);
            task.getRoots().from(main.getJava().getSrcDirs());
            task.getRoots().from(sets.getByName(SourceSet.TEST_SOURCE_SET_NAME).getJava().getSrcDirs());
            Configuration classpath =
                    project.getConfigurations().getByName(main.getCompileClasspathConfigurationName());
            task.getLibraries().from(classpath.getIncoming().artifactView(view ->
                    view.componentFilter(id -> !(id instanceof ProjectComponentIdentifier))).getFiles());
            JavaCompile compile = (JavaCompile) project.getTasks().getByName(main.getCompileJavaTaskName());
            task.getEncoding().set(compile.getOptions().getEncoding());
            task.getList().set(project.getLayout().getBuildDirectory().file("rcc/sources.txt"));
        }));
    }

    private TaskProvider<RccTask> task(String name, String description) {
        return top.getTasks().register(name, RccTask.class, task -> {
            task.setGroup("verification");
            task.setDescription(description);
            Provider<Boolean> skip = settings.getSkip();
            task.onlyIf(any -> !skip.get());
            task.getLists().from(lists);
            task.getDirectory().set(top.getLayout().getProjectDirectory());
            task.getEncoding().set(settings.getEncoding());
            task.getBinary().from(settings.getExecutable().isPresent() ? settings.getExecutable()
                    : artifact(Program.BINARY, ":" + Program.platform() + "@exe"));
        });
    }

    /** From the repositories that the plugin itself came from, so that no other has to be named. */
    private FileCollection artifact(String name, String suffix) {
        String notation =
                Program.GROUP + ":" + name + ":" + getClass().getPackage().getImplementationVersion() + suffix;
        return top.getBuildscript().getConfigurations().detachedConfiguration(top.getDependencies().create(notation));
    }

    private void testUnderAgent(TaskProvider<RccTask> check) {
        TaskProvider<RccTask> plan = task("rccPlan", "Works out what the agent must check.");
        plan.configure(task -> task.getPlanDirectory().set(outputs));
        TaskProvider<Task> all = top.getTasks().register("rccTest", task -> {
            task.setGroup("verification");
            task.setDescription("Runs the tests under the agent.");
            task.dependsOn(plan);
            top.allprojects(each -> task.dependsOn(each.getTasks().matching(it -> it.getName().equals("test"))));
        });
        top.allprojects(each -> each.getTasks().withType(Test.class).configureEach(test -> test.mustRunAfter(plan)));
        check.configure(task -> task.mustRunAfter(all));
        top.getGradle().getTaskGraph().whenReady(graph -> {
            if (!graph.hasTask(all.get()) || settings.getSkip().get()) {
                return;
            }
            File directory = outputs.get().getAsFile();
            check.get().getCommand().add("--run-log=" + Program.log(directory));
            Agent agent = new Agent(artifact(Program.AGENT, "@jar").getSingleFile(), directory);
            for (Task task : graph.getAllTasks()) {
                if (task instanceof Test) {
                    ((Test) task).getJvmArgumentProviders().add(agent);
                    task.doNotTrackState("the agent's verdict depends on the schedule");
                }
            }
        });
    }

    /** The JVM's argument. */
    private static final class Agent implements CommandLineArgumentProvider {
        private final File jar;
        private final File directory;

        Agent(File jar, File directory) {
            this.jar = jar;
            this.directory = directory;
        }

        @Override
        public Iterable<String> asArguments() {
            try {
                return List.of(Program.agentArgument(jar, directory));
            } catch (IOException cause) {
                throw new UncheckedIOException(cause);
            }
        }
    }
}
