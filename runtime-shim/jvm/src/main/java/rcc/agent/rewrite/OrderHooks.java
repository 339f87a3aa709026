package rcc.agent.rewrite;

import org.objectweb.asm.Opcodes;
import org.objectweb.asm.Type;
import org.objectweb.asm.tree.FieldInsnNode;
import org.objectweb.asm.tree.MethodInsnNode;
import rcc.agent.checks.FieldSite;
import rcc.agent.state.Site;

/**
 * Puts hooks at volatile accesses, fences and class initialisation, in the JDK and libraries too. Handles, updaters and
 * atomics all end in `Unsafe`, so that is where they are seen.
 */
final class OrderHooks {
    private static final String LOCKS = "java/util/concurrent/locks/";

    private final Body body;
    private final Unit unit;

    OrderHooks(Body body) {
        this.body = body;
        unit = body.unit;
    }

    /** Whether a method is a fence, or an access that may be atomic. */
    static boolean isRaw(String owner, String name) {
        return owner.equals("jdk/internal/misc/Unsafe") && (releases(name) || acquires(name))
                || name.endsWith("Fence") && (owner.equals("java/lang/invoke/VarHandle") || owner.endsWith("/Unsafe"));
    }

    private static boolean isUpdate(String name) {
        return Application.startsWithAny(name, "compareAnd", "weakCompareAnd", "getAnd");
    }

    private static boolean isOrdered(String name) {
        return name.endsWith("Volatile") || name.endsWith("Acquire") || name.endsWith("Release")
                || name.endsWith("Opaque");
    }

    private static boolean releases(String name) {
        return isUpdate(name) || name.startsWith("put") && isOrdered(name);
    }

    /** Libraries read a reference plainly where they rely on the order of dependent loads. */
    private static boolean acquires(String name) {
        return isUpdate(name) || name.startsWith("get") && isOrdered(name) || name.equals("getReference");
    }

    void insert() {
        // The queue of a lock's waiters orders nothing that its state does not.
        if (unit.outline.name.startsWith(LOCKS + "AbstractQueued") && !body.method.name.endsWith("State")) {
            return;
        }
        for (int at = 0; at < body.instructions.length; at++) {
            if (body.instructions[at] instanceof FieldInsnNode access) {
                field(at, access);
            } else if (body.instructions[at] instanceof MethodInsnNode call) {
                call(at, call);
            }
        }
        if (body.method.name.equals("<clinit>") && !unit.isJdk) {
            body.surround(new Code().call("Scopes.beginUnchecked"), body.self().call("Scopes.endInitializer"));
        }
    }

    private void field(int at, FieldInsnNode access) {
        Outline.Member member = unit.field(access.owner, access.name);
        boolean isWrite = access.getOpcode() == Opcodes.PUTFIELD || access.getOpcode() == Opcodes.PUTSTATIC;
        boolean isStatic = access.getOpcode() <= Opcodes.PUTSTATIC;
        if (member == null || !isStatic && body.flow.isPrivate(at, isWrite ? 1 : 0)) {
            return;
        }
        if (member.isVolatile()) {
            Site site = new FieldSite(null, member.field(), isStatic, isWrite);
            AccessHooks.hook(body, at, access, isWrite ? "Volatiles.releaseField" : "Volatiles.acquireField", site);
        }
        if (unit.isChecked && access.getOpcode() == Opcodes.GETSTATIC && mayPublish(member)) {
            AccessHooks.hook(body, at, access, "Volatiles.usesClass", new FieldSite(null, member.field(), true, false));
        }
    }

    /** Whether an initialiser may have put an object there that its thread had written before. */
    private boolean mayPublish(Outline.Member member) {
        return member.owner().hasInitializer && member.descriptor.length() > 1
                && !member.descriptor.equals("Ljava/lang/String;")
                && !member.is(Opcodes.ACC_SYNTHETIC | Opcodes.ACC_ENUM) && !body.method.name.equals("<clinit>");
    }

    private void call(int at, MethodInsnNode call) {
        if (!isRaw(call.owner, call.name)) {
            return;
        }
        if (call.name.endsWith("Fence") && !unit.isJdk) {
            if (!call.name.startsWith("load") && !call.name.startsWith("acquire")) {
                body.before(at, new Code().call("Volatiles.releaseFence"));
            }
            if (!call.name.startsWith("store") && !call.name.startsWith("release")) {
                body.after(at, new Code().call("Volatiles.acquireFence"));
            }
        } else if (call.desc.startsWith("(Ljava/lang/Object;J")) {
            Spill arguments = new Spill(body, Type.getArgumentTypes(call.desc));
            Code code = arguments.store();
            if (releases(call.name)) {
                arguments.load(code, 0, 1).call("Volatiles.release");
            }
            body.before(at, arguments.restore(code));
            if (acquires(call.name)) {
                body.after(at, arguments.load(new Code(), 0, 1).call("Volatiles.acquire"));
            }
        }
    }
}
