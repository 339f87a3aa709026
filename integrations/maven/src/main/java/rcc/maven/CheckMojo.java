package rcc.maven;

import java.io.File;
import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import org.apache.maven.plugin.MojoFailureException;
import org.apache.maven.plugins.annotations.LifecyclePhase;
import org.apache.maven.plugins.annotations.Mojo;
import org.apache.maven.plugins.annotations.Parameter;
import rcc.launch.Program;

/** Reports data races, and fails the build on them. */
@Mojo(name = "check", defaultPhase = LifecyclePhase.VERIFY, threadSafe = true)
public final class CheckMojo extends RccMojo {
    /** Report only what this git revision does not have, as in `origin/main...`. */
    @Parameter(property = "rcc.since")
    private String since;

    /** Under the agent, it waits for the tests of all the modules. */
    @Override
    boolean isDue(boolean isSkipped) {
        return AgentMojo.prepared(this).isEmpty() ? super.isDue(isSkipped) : isLast(isSkipped);
    }

    @Override
    void perform() throws IOException, MojoFailureException {
        List<String> command = new ArrayList<>(List.of("check"));
        if (since != null) {
            command.add("--since=" + since);
        }
        for (File directory : AgentMojo.prepared(this)) {
            command.add("--run-log=" + Program.log(directory));
        }
        if (run(command)) {
            throw new MojoFailureException("rcc has findings, which are listed above");
        }
    }
}
