package rcc.maven;

import java.io.IOException;
import java.util.List;
import org.apache.maven.plugins.annotations.Mojo;
import org.apache.maven.plugins.annotations.Parameter;

/** Lists which lock guards what. */
@Mojo(name = "infer", threadSafe = true)
public final class InferMojo extends RccMojo {
    /** Add the annotations to the sources. */
    @Parameter(property = "rcc.write")
    private boolean write;

    @Override
    void perform() throws IOException {
        run(write ? List.of("infer", "--write") : List.of("infer"));
    }
}
