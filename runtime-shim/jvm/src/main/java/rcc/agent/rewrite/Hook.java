package rcc.agent.rewrite;

import java.lang.reflect.Method;
import java.lang.reflect.Modifier;
import java.util.HashMap;
import java.util.Map;
import org.objectweb.asm.Opcodes;
import org.objectweb.asm.Type;
import org.objectweb.asm.tree.MethodInsnNode;
import rcc.agent.hooks.Accesses;
import rcc.agent.hooks.Locks;
import rcc.agent.hooks.Scopes;
import rcc.agent.hooks.Threads;
import rcc.agent.hooks.Volatiles;
import rcc.agent.state.Memory;

/** A method that rewritten code calls, by a name such as `Locks.exits`. */
record Hook(String owner, String name, String descriptor) {
    private static final Map<String, Hook> ALL = new HashMap<>();

    static void initialize() {
        for (Class<?> type : new Class<?>[] {Accesses.class, Locks.class, Scopes.class, Threads.class,
                Volatiles.class}) {
            Memory.UNSAFE.ensureClassInitialized(type);
            for (Method method : type.getDeclaredMethods()) {
                if (Modifier.isPublic(method.getModifiers())) {
                    Hook hook =
                            new Hook(Type.getInternalName(type), method.getName(), Type.getMethodDescriptor(method));
                    ALL.put(type.getSimpleName() + "." + method.getName(), hook);
                }
            }
        }
    }

    static Hook named(String name) {
        return ALL.get(name);
    }

    MethodInsnNode call() {
        return new MethodInsnNode(Opcodes.INVOKESTATIC, owner, name, descriptor, false);
    }
}
