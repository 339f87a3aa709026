package rcc.agent.rewrite;

import java.io.IOException;
import java.io.InputStream;
import java.io.UncheckedIOException;
import java.lang.instrument.ClassFileTransformer;
import java.security.ProtectionDomain;
import java.util.BitSet;
import java.util.HashMap;
import java.util.concurrent.ConcurrentHashMap;
import org.objectweb.asm.ClassReader;
import org.objectweb.asm.MethodTooLargeException;
import rcc.agent.report.Reporter;
import rcc.agent.state.Task;

/** Rewrites classes as they are loaded. Only the bodies of methods change. */
public final class Transformer implements ClassFileTransformer {
    private final Application application;

    public Transformer(Application application) {
        this.application = application;
    }

    /** Loads what rewriting needs. A class cannot be loaded by its own transformation. */
    public void warmUp() {
        HashMap.class.getDeclaredClasses();
        for (String part : new String[] {"CounterCell", "ForwardingNode", "ReservationNode", "TreeBin", "TreeNode"}) {
            Class.forName(Object.class.getModule(), ConcurrentHashMap.class.getName() + "$" + part);
        }
        Hook.initialize();
        Classes.of(ClassLoader.getSystemClassLoader()).outline(ClassLoader.getSystemClassLoader(), "absent/Class");
        mayChange(ConcurrentHashMap.class);
    }

    private static ClassReader read(ClassLoader loader, Class<?> type) {
        try (InputStream bytes = Classes.open(loader, type.getName().replace('.', '/') + ".class")) {
            return bytes == null ? null : new ClassReader(bytes.readAllBytes());
        } catch (IOException cause) {
            throw new UncheckedIOException(cause);
        }
    }

    /** Retransforming a class costs far more than reading it. */
    public boolean mayChange(Class<?> type) {
        String name = type.getName().replace('.', '/');
        if (Patch.of(name) != null) {
            return true;
        }
        if (Application.isLeftAlone(name)) {
            return false;
        }
        ClassReader reader = read(type.getClassLoader(), type);
        return reader != null && !new Unit(application, type.getClassLoader(), reader, false).methods().isEmpty();
    }

    @Override
    public byte[] transform(
            Module module, ClassLoader loader, String name, Class<?> old, ProtectionDomain domain, byte[] bytes) {
        if (name == null || Application.isLeftAlone(name) && Patch.of(name) == null) {
            return null;
        }
        Task task = Task.current();
        task.quiet++;
        try {
            return rewrite(loader, name, bytes, !Application.isJdk(loader) && application.has(module, name, domain));
        } catch (RuntimeException | LinkageError | StackOverflowError cause) {
            Reporter.say("does not check `" + name.replace('/', '.') + "`, or see its locks: " + cause);
            return null;
        } finally {
            task.quiet--;
        }
    }

    private byte[] rewrite(ClassLoader loader, String name, byte[] bytes, boolean isChecked) {
        Unit unit = new Unit(application, loader, new ClassReader(bytes), isChecked);
        BitSet methods = unit.methods();
        while (!methods.isEmpty()) {
            try {
                return unit.rewrite(methods);
            } catch (MethodTooLargeException large) {
                if (!unit.leaveUnchecked(large.getMethodName() + large.getDescriptor())) {
                    throw large;
                }
                Reporter.say("does not check `" + name.replace('/', '.') + "." + large.getMethodName()
                        + "`: it would be too large for the JVM");
            }
        }
        return null;
    }
}
