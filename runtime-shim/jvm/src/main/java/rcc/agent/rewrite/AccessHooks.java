package rcc.agent.rewrite;

import java.util.List;
import java.util.Set;
import org.objectweb.asm.Opcodes;
import org.objectweb.asm.Type;
import org.objectweb.asm.tree.AbstractInsnNode;
import org.objectweb.asm.tree.AnnotationNode;
import org.objectweb.asm.tree.FieldInsnNode;
import org.objectweb.asm.tree.MethodInsnNode;
import rcc.agent.checks.ContainerSite;
import rcc.agent.checks.FieldSite;
import rcc.agent.checks.GuardSite;
import rcc.agent.state.Field;
import rcc.agent.state.Site;

/** Puts checks at the accesses of one of the application's methods. */
final class AccessHooks {
    private static final Type OBJECT = Type.getType(Object.class);
    /** In the order of the opcodes that store them. */
    private static final Type[] ELEMENTS = {Type.INT_TYPE, Type.LONG_TYPE, Type.FLOAT_TYPE, Type.DOUBLE_TYPE, OBJECT,
        Type.INT_TYPE, Type.INT_TYPE, Type.INT_TYPE};
    /** The static types that a container or its view may have. */
    private static final String[] CONTAINERS = {"List", "Set", "Map", "Queue", "Deque", "Collection", "Iterable",
        "Iterator", "StringBuilder", "Appendable", "StringJoiner", "Format", "Calendar", "Matcher"};
    private static final Set<String> REORDERING = Set.of("addAll", "fill", "reverse", "shuffle", "sort", "swap");
    private static final String ITSELF = "itself";
    private static final String RACE = "data-race";
    private static final String MISSING_LOCK = "missing-lock";

    private final Body body;
    private final Unit unit;

    AccessHooks(Body body) {
        this.body = body;
        unit = body.unit;
    }

    static boolean isOnContainer(MethodInsnNode call) {
        return call.getOpcode() != Opcodes.INVOKESTATIC && !call.name.equals("<init>") && isContainer(call.owner);
    }

    private static boolean isContainer(String type) {
        if (type.startsWith("java/") && !type.startsWith("java/util/concurrent/")) {
            for (String suffix : CONTAINERS) {
                if (type.endsWith(suffix)) {
                    return !type.startsWith("java/sql/");
                }
            }
        }
        return false;
    }

    void insert() {
        for (int at = 0; at < body.instructions.length; at++) {
            AbstractInsnNode instruction = body.instructions[at];
            int opcode = instruction.getOpcode();
            if (instruction instanceof FieldInsnNode access) {
                field(at, access);
            } else if (opcode >= Opcodes.IALOAD && opcode <= Opcodes.SALOAD && needsCheck(at, 1)) {
                body.before(at, new Code().ops(Opcodes.DUP2).call("Accesses.element", site(at, 1, false)));
            } else if (opcode >= Opcodes.IASTORE && opcode <= Opcodes.SASTORE && needsCheck(at, 2)) {
                Spill value = new Spill(body, ELEMENTS[opcode - Opcodes.IASTORE]);
                body.before(at,
                        value.restore(value.store().ops(Opcodes.DUP2).call("Accesses.element", site(at, 2, true))));
            } else if (instruction instanceof MethodInsnNode call) {
                call(at, call);
            }
        }
        if (body.method.name.equals("<init>")) {
            freeze();
        }
        requirements(body.method.visibleAnnotations);
        requirements(body.method.invisibleAnnotations);
    }

    private void field(int at, FieldInsnNode access) {
        Outline.Member member = unit.field(access.owner, access.name);
        boolean isWrite = access.getOpcode() == Opcodes.PUTFIELD || access.getOpcode() == Opcodes.PUTSTATIC;
        boolean isStatic = access.getOpcode() <= Opcodes.PUTSTATIC;
        if (member == null || member.is(Opcodes.ACC_SYNTHETIC)
                || !isStatic && body.flow.isPrivate(at, isWrite ? 1 : 0)) {
            return;
        }
        Field field = member.field();
        String guard = guardOf(member, isWrite);
        if (guard != null && !body.ignores(MISSING_LOCK, at)) {
            Site site = new GuardSite(body.place(at), field, guard, isStatic, isWrite);
            hook(body, at, access, "Accesses.guarded", site);
        }
        // These cache a value that any thread would work out alike.
        boolean isCache = member.isLazy
                || isWrite && (body.method.name.equals("hashCode") || body.method.name.equals("toString"));
        if (!member.is(Opcodes.ACC_FINAL | Opcodes.ACC_VOLATILE) && !isCache && unit.plan.needsCheck(member.subject())
                && !body.ignores(RACE, at)) {
            hook(body, at, access, "Accesses.field", new FieldSite(body.place(at), field, isStatic, isWrite));
        }
    }

    /** Calls a hook with the object or the class: before a write, and after a read. */
    static void hook(Body body, int at, FieldInsnNode access, String hook, Site site) {
        int size = Type.getType(access.desc).getSize();
        switch (access.getOpcode()) {
            case Opcodes.GETSTATIC -> body.after(at, new Code().type(access.owner).call(hook, site));
            case Opcodes.PUTSTATIC -> body.before(at, new Code().type(access.owner).call(hook, site));
            case Opcodes.PUTFIELD -> body.before(at, new Code().copyUnder(size).call(hook, site));
            default -> {
                body.before(at, new Code().ops(Opcodes.DUP));
                body.after(at, new Code().raiseFromUnder(size).call(hook, site));
            }
        }
    }

    /** Null if this access needs none. A volatile may be read without it, and a lock must be read to be taken. */
    private String guardOf(Outline.Member member, boolean isWrite) {
        String guard = writtenGuard(member);
        return ITSELF.equals(guard) || member.is(Opcodes.ACC_VOLATILE) && !isWrite ? null : guard;
    }

    private String writtenGuard(Outline.Member member) {
        String guard = member.guard != null ? member.guard : unit.plan.guard(member.subject());
        if (guard == null || GuardSite.isExempt(body.method.name) && member.owner() == unit.outline
                || unit.plan.isIgnored(member.subject())) {
            return null;
        }
        return guard.equals(member.name) || guard.equals("this." + member.name) ? ITSELF : guard;
    }

    /** A method's own `@GuardedBy` is a lock that its callers hold. */
    private void requirements(List<AnnotationNode> annotations) {
        for (AnnotationNode annotation : annotations == null ? List.<AnnotationNode>of() : annotations) {
            if (Outline.isGuardedBy(annotation.desc) && annotation.values != null && !body.method.name.equals("<init>")
                    && annotation.values.get(1) instanceof String guard && !body.ignores(MISSING_LOCK, body.start())) {
                Field method = Field.of(unit.name, body.method.name);
                Site site = new GuardSite(body.place(body.start()), method, guard, body.is(Opcodes.ACC_STATIC), false);
                body.method.instructions.insert(body.self().call("Accesses.guarded", site));
            }
        }
    }

    private void call(int at, MethodInsnNode call) {
        int count = Type.getArgumentCount(call.desc);
        if (call.name.equals("arraycopy") && call.owner.equals("java/lang/System")) {
            Spill arguments = new Spill(body, Type.getArgumentTypes(call.desc));
            Code code = arguments.store();
            for (int first = 0; first <= 2; first += 2) {
                if (needsCheck(at, 4 - first)) {
                    arguments.load(code, first, first + 1, 4).call("Accesses.elements",
                            site(at, 4 - first, first == 2));
                }
            }
            body.before(at, arguments.restore(code));
            return;
        }
        if (count > 0 && call.owner.startsWith("java/util/")) {
            argument(at, call, count);
        }
        // A view has its container's source, but not its monitor.
        Source source = isOnContainer(call) ? body.flow.operand(at, count) : null;
        if (source != null && source.field != null && source.field.descriptor.equals("L" + call.owner + ";")
                && !call.owner.endsWith("Iterator") && ITSELF.equals(writtenGuard(source.field))
                && !body.ignores(MISSING_LOCK, at)) {
            Spill arguments = new Spill(body, Type.getArgumentTypes(call.desc));
            Site site = new GuardSite(body.place(at), source.field.field(), ITSELF, false, false);
            body.before(at, arguments.restore(arguments.store().ops(Opcodes.DUP).call("Accesses.guarded", site)));
        }
        if (isOnContainer(call) && needsCheck(at, count)) {
            receiver(at, call, count);
        }
    }

    /** A container that the JDK copies, or sorts. */
    private void argument(int at, MethodInsnNode call, int count) {
        boolean writes = call.owner.equals("java/util/Collections") && REORDERING.contains(call.name);
        boolean reads = call.name.equals("<init>") || call.name.endsWith("All") || call.name.equals("copyOf");
        Type[] types = Type.getArgumentTypes(call.desc);
        if ((writes || reads) && isContainer(types[0].getInternalName()) && needsCheck(at, count - 1)) {
            Spill rest = new Spill(body, types);
            Site site = containerSite(at, count - 1, writes ? ContainerSite.Effect.WRITES : ContainerSite.Effect.READS);
            body.before(at, rest.restore(rest.load(rest.store(), 0).call("Accesses.call", site).ops(Opcodes.POP)));
        }
    }

    private void receiver(int at, MethodInsnNode call, int count) {
        ContainerSite site = containerSite(at, count, ContainerSite.effectOf(call.owner, call.name));
        Spill arguments = new Spill(body, Type.getArgumentTypes(call.desc));
        Code code = arguments.store().ops(Opcodes.DUP);
        if (site.effect == ContainerSite.Effect.MAY_RESIZE) {
            int receiver = arguments.spare();
            code.ops(Opcodes.DUP).local(Opcodes.ASTORE, receiver);
            code.call("Accesses.call", site).local(Opcodes.ISTORE, receiver + 1);
            body.after(at, new Code().load(receiver).local(Opcodes.ILOAD, receiver + 1).call("Accesses.called", site));
        } else {
            code.call("Accesses.call", site).ops(Opcodes.POP);
        }
        body.before(at, arguments.restore(code));
    }

    private void freeze() {
        Code code = new Code();
        for (Outline.Member member : unit.outline.fields.values()) {
            Type type = Type.getType(member.descriptor);
            if (member.is(Opcodes.ACC_FINAL) && !member.is(Opcodes.ACC_STATIC | Opcodes.ACC_SYNTHETIC)
                    && (type.getSort() == Type.ARRAY || isContainer(type.getInternalName()))) {
                code.load(0).add(new FieldInsnNode(Opcodes.GETFIELD, unit.outline.name, member.name,
                        member.descriptor));
                code.call("Accesses.freeze");
            }
        }
        body.beforeReturns(code);
    }

    /** Whether the contents of an operand do. */
    private boolean needsCheck(int at, int depth) {
        Source source = body.flow.operand(at, depth);
        Outline.Member holder = source == null ? null : source.field;
        // The compiler's own tables are synthetic, but so are captured locals.
        boolean isProved = holder != null && (!unit.plan.contentsNeedCheck(holder.subject())
                || holder.is(Opcodes.ACC_SYNTHETIC) && holder.is(Opcodes.ACC_STATIC));
        return !isProved && !body.flow.isPrivate(at, depth) && !body.ignores(RACE, at);
    }

    private Field holder(int at, int depth) {
        Source source = body.flow.operand(at, depth);
        return source == null || source.field == null || source.field.is(Opcodes.ACC_SYNTHETIC) ? null
                : source.field.field();
    }

    private Site site(int at, int depth, boolean isWrite) {
        Field holder = holder(at, depth);
        return new Site(body.place(at), holder == null ? "" : holder.name, holder, isWrite);
    }

    private ContainerSite containerSite(int at, int depth, ContainerSite.Effect effect) {
        Field holder = holder(at, depth);
        return new ContainerSite(body.place(at), holder == null ? "" : holder.name, holder, effect);
    }
}
