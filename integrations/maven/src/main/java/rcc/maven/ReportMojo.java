package rcc.maven;

import java.io.File;
import java.io.IOException;
import java.util.List;
import org.apache.maven.plugins.annotations.LifecyclePhase;
import org.apache.maven.plugins.annotations.Mojo;

/** Writes the HTML report into the top module's `target/rcc/report`. */
@Mojo(name = "report", defaultPhase = LifecyclePhase.VERIFY, threadSafe = true)
public final class ReportMojo extends RccMojo {
    @Override
    void perform() throws IOException {
        run(List.of("report", "--output=" + new File(top().getBuild().getDirectory(), "rcc/report")));
    }
}
