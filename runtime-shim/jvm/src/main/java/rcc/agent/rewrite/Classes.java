package rcc.agent.rewrite;

import java.io.IOException;
import java.io.InputStream;
import java.util.HashMap;
import java.util.Map;
import org.objectweb.asm.ClassReader;
import rcc.agent.state.Shadow;
import rcc.agent.state.Shadows;

/** The classes that one loader sees. They are read as resources, since a transformer must not load any. */
final class Classes {
    private static final Classes JDK = new Classes();

    private final Map<String, Outline> outlines = new HashMap<>();

    private Classes() { }

    static Classes of(ClassLoader loader) {
        if (Application.isJdk(loader)) {
            return JDK;
        }
        Shadow shadow = Shadows.of(loader);
        if (shadow.attachment == null) {
            shadow.attachment = new Classes();
        }
        return (Classes) shadow.attachment;
    }

    synchronized void add(String name, Outline outline) {
        outlines.put(name, outline);
    }

    private synchronized Outline known(String name) {
        return outlines.get(name);
    }

    /** As the JVM resolves a field. Null if it is not found, or is the JDK's and the code is not. */
    Outline.Member field(ClassLoader loader, String owner, String name) {
        Outline outline = outline(loader, owner);
        Outline.Member found = outline.fields.get(name);
        for (int at = 0; found == null && at < outline.supertypes.size(); at++) {
            found = field(loader, outline.supertypes.get(at), name);
        }
        return found;
    }

    Outline outline(ClassLoader loader, String name) {
        Outline outline = known(name);
        if (outline == null) {
            boolean isSkipped = Application.isLeftAlone(name) || this != JDK && name.startsWith("java/");
            outline = isSkipped ? Outline.EMPTY : read(loader, name + ".class");
            add(name, outline);
        }
        return outline;
    }

    static InputStream open(ClassLoader loader, String resource) throws IOException {
        InputStream base = loader == null ? Object.class.getModule().getResourceAsStream(resource) : null;
        return base != null ? base
                : (loader == null ? ClassLoader.getPlatformClassLoader() : loader).getResourceAsStream(resource);
    }

    private static Outline read(ClassLoader loader, String resource) {
        try (InputStream bytes = open(loader, resource)) {
            return bytes == null ? Outline.EMPTY : new Outline(new ClassReader(bytes.readAllBytes()));
        } catch (IOException | IllegalArgumentException unreadable) {
            // It is listed when it is loaded.
            return Outline.EMPTY;
        }
    }
}
