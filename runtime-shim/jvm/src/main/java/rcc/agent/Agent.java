package rcc.agent;

import java.io.File;
import java.lang.instrument.Instrumentation;
import java.util.Map;
import java.util.Set;
import java.util.jar.JarFile;

/** The entry point. The JDK's classes call the agent, so the rest of it must be in the boot loader. */
public final class Agent {
    private Agent() { }

    public static void premain(String argument, Instrumentation instrumentation) throws Exception {
        // The manifest has done this, unless the jar was renamed.
        if (Agent.class.getClassLoader() != null) {
            File jar = new File(Agent.class.getProtectionDomain().getCodeSource().getLocation().toURI());
            instrumentation.appendToBootstrapClassLoaderSearch(new JarFile(jar));
        }
        Class<?> startup = Class.forName("rcc.agent.Startup", false, null);
        Map<String, Set<Module>> exports = Map.of("jdk.internal.misc", Set.of(startup.getModule()));
        instrumentation.redefineModule(Object.class.getModule(), Set.of(), exports, Map.of(), Set.of(), Map.of());
        Startup.run(argument, instrumentation);
    }
}
