package rcc.agent.rewrite;

import java.io.File;
import java.net.URL;
import java.security.ProtectionDomain;
import java.util.List;
import rcc.agent.settings.Plan;

/** Which classes have their accesses checked, and which only their synchronisation seen. */
public final class Application {
    /** Their locks order nothing that a program can rely on, or the hooks themselves need them. */
    private static final String[] LEFT_ALONE = {"rcc/agent/", "java/rcc/", "java/lang/", "java/math/", "java/net/URL",
        "java/nio/charset/", "java/security/", "java/text/", "java/time/", "java/util/Locale", "java/util/Resource",
        "java/util/jar/", "java/util/regex/", "java/util/zip/", "jdk/internal/", "sun/"};
    private static final String[] EXCEPTIONS = {"java/lang/invoke/VarHandle", "java/lang/Process", "jdk/internal/net/",
        "sun/awt/", "sun/misc/Unsafe", "sun/net/httpserver/", "sun/nio/ch/", "sun/rmi/", "sun/swing/"};
    private static final String[] RUNNERS =
        {"org.apache.maven.", "org.junit.", "org.testng.", "worker.org.gradle.", "com.intellij.", "org.eclipse.jdt."};

    final Plan plan;
    private final String[] included;
    /** The internal name of the main class. Empty if it is a test runner's, or a jar names it. */
    private final String main;
    /** The end of the location of the jar that is run, or null. */
    private final String jar;
    private final String mainModule = System.getProperty("jdk.module.main");
    private volatile String mainLocation;

    public Application(Plan plan, List<String> included) {
        this.plan = plan;
        this.included = included.toArray(new String[0]);
        // It starts with a class, a module and its class, or the path of a jar.
        String command = System.getProperty("sun.java.command", "") + " ";
        String path = System.getProperty("java.class.path", "");
        String name = command.substring(0, command.indexOf(' '));
        name = name.substring(name.indexOf('/') + 1);
        main = startsWithAny(name, RUNNERS) ? "" : name.replace('.', '/');
        boolean runsJar = !path.isEmpty() && command.startsWith(path + " ");
        jar = runsJar ? "/" + new File(path).getName().replace(" ", "%20") : null;
    }

    static boolean startsWithAny(String name, String... prefixes) {
        for (String prefix : prefixes) {
            if (name.startsWith(prefix)) {
                return true;
            }
        }
        return false;
    }

    static boolean isLeftAlone(String name) {
        return startsWithAny(name, LEFT_ALONE) && !startsWithAny(name, EXCEPTIONS);
    }

    static boolean isJdk(ClassLoader loader) {
        return loader == null || loader == ClassLoader.getPlatformClassLoader();
    }

    /** It has the plan's classes, those in directories, and those beside the main class. */
    boolean has(Module module, String name, ProtectionDomain domain) {
        if (plan.source(name) != null || startsWithAny(name, included)
                || module.isNamed() && module.getName().equals(mainModule)) {
            return true;
        }
        URL url = domain == null || domain.getCodeSource() == null ? null : domain.getCodeSource().getLocation();
        if (url == null || "jrt".equals(url.getProtocol())) {
            return false;
        }
        String location = url.getPath();
        if (name.equals(main) || jar != null && location.endsWith(jar)) {
            mainLocation = location;
        }
        return location.equals(mainLocation) || location.endsWith(".java")
                || location.endsWith("/") && !location.endsWith(".jar!/");
    }
}
