package rcc.launch;

import java.io.BufferedReader;
import java.io.File;
import java.io.IOException;
import java.io.InputStreamReader;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.function.Consumer;

/** The rcc binary, as a build tool runs it. */
public final class Program {
    public static final String GROUP = "rcc";
    public static final String BINARY = "rcc";
    public static final String AGENT = "rcc-agent";
    private static final int HAS_FINDINGS = 1;

    private final File binary;
    private final File directory;
    private final Consumer<String> output;

    public Program(File binary, File directory, Consumer<String> output) {
        this.binary = binary;
        this.directory = directory;
        this.output = output;
    }

    /** The classifier of this machine's binary, such as `linux-x86_64`. */
    public static String platform() {
        String system = System.getProperty("os.name").toLowerCase(Locale.ROOT).split(" ")[0].replace("mac", "osx");
        return system + "-" + System.getProperty("os.arch").replace("amd64", "x86_64").replace("aarch64", "aarch_64");
    }

    /** The JVM's argument for a run with the plan and the log in a directory. */
    public static String agentArgument(File agent, File directory) throws IOException {
        if (directory.toString().contains(",")) {
            throw new IOException("the agent's options cannot hold the comma in `" + directory + "`");
        }
        return "-javaagent:" + agent + "=plan=" + plan(directory) + ",log=" + log(directory);
    }

    public static File log(File directory) {
        return new File(directory, "run.log");
    }

    private static File plan(File directory) {
        return new File(directory, "plan.json");
    }

    /** Writes a plan into a directory, and empties the log there. */
    public void prepareAgent(File into, Sources sources, String encoding) throws IOException {
        Files.createDirectories(into.toPath());
        Files.write(log(into).toPath(), new byte[0]);
        run(List.of("infer", "--plan=" + plan(into), "--output=" + new File(into, "annotations.txt")), sources,
                encoding);
    }

    /** Gives whether there are findings that fail the build. */
    public boolean run(List<String> arguments, Sources sources, String encoding) throws IOException {
        if (sources.isEmpty()) {
            throw new IOException("no module has Java sources");
        }
        // Repositories keep no permissions.
        if (!binary.canExecute() && !binary.setExecutable(true)) {
            throw new IOException("cannot make `" + binary + "` executable");
        }
        List<String> command = new ArrayList<>(List.of(binary.toString()));
        command.addAll(arguments);
        command.addAll(sources.arguments(encoding));
        Process process = new ProcessBuilder(command).directory(directory).redirectErrorStream(true).start();
        try (BufferedReader lines =
                new BufferedReader(new InputStreamReader(process.getInputStream(), StandardCharsets.UTF_8))) {
            lines.lines().forEach(output);
            int status = process.waitFor();
            if (status != 0 && status != HAS_FINDINGS) {
                throw new IOException("`rcc " + arguments.get(0) + "` could not run, and says why above");
            }
            return status == HAS_FINDINGS;
        } catch (InterruptedException stopped) {
            Thread.currentThread().interrupt();
            throw new IOException("rcc was interrupted", stopped);
        } finally {
            process.destroy();
        }
    }
}
