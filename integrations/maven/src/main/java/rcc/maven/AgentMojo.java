package rcc.maven;

import java.io.File;
import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import org.apache.maven.plugins.annotations.LifecyclePhase;
import org.apache.maven.plugins.annotations.Mojo;
import rcc.launch.Program;

/** Makes the tests that follow run under the agent, by adding it to the property `argLine`. */
@Mojo(name = "agent", defaultPhase = LifecyclePhase.PROCESS_TEST_CLASSES, threadSafe = true)
public final class AgentMojo extends RccMojo {
    /** The directory of this build's plan and log, once there is one. */
    @SuppressWarnings("unchecked")
    static List<File> prepared(RccMojo goal) {
        return goal.shared("prepared", List.class, ArrayList::new);
    }

    @Override
    boolean isDue(boolean isSkipped) {
        return !isSkipped;
    }

    @Override
    void perform() throws IOException {
        List<String> lines = Modules.settings(project, "maven-surefire-plugin", "argLine");
        if (lines.stream().anyMatch(line -> !line.contains("{argLine}"))) {
            throw new IOException("Surefire's `argLine` in " + project.getFile() + " would leave out the agent; "
                    + "start it with `@{argLine}`, and give the project an empty property `argLine`");
        }
        if (session.getUserProperties().containsKey("argLine")) {
            throw new IOException("`-DargLine` would leave out the agent; set that property in the POM");
        }
        List<File> prepared = prepared(this);
        synchronized (prepared) {
            // This module has been cleaned by now, and the top one may not have been.
            if (prepared.isEmpty()) {
                File directory = new File(project.getBuild().getDirectory(), "rcc");
                program(getLog()::warn).prepareAgent(directory, sources(), encoding);
                prepared.add(directory);
                getLog().info("The run log is " + Program.log(directory));
            }
        }
        String agent = Program.agentArgument(resolve(Program.AGENT, "", "jar"), prepared.get(0));
        String others = project.getProperties().getProperty("argLine", "");
        project.getProperties().setProperty("argLine", (others + " \"" + agent + "\"").strip());
    }
}
