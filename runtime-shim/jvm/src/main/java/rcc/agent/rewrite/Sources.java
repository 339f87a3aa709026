package rcc.agent.rewrite;

import java.util.List;
import java.util.Set;
import org.objectweb.asm.ConstantDynamic;
import org.objectweb.asm.Opcodes;
import org.objectweb.asm.Type;
import org.objectweb.asm.tree.AbstractInsnNode;
import org.objectweb.asm.tree.FieldInsnNode;
import org.objectweb.asm.tree.LdcInsnNode;
import org.objectweb.asm.tree.MethodInsnNode;
import org.objectweb.asm.tree.MethodNode;
import org.objectweb.asm.tree.analysis.AnalyzerException;
import org.objectweb.asm.tree.analysis.BasicInterpreter;
import org.objectweb.asm.tree.analysis.BasicValue;

/** Gives each reference in a method its source. A view of a container has the container's. */
final class Sources extends BasicInterpreter {
    private static final Set<String> VIEWS = Set.of("append", "descendingIterator", "entrySet", "iterator", "keySet",
            "listIterator", "values");
    private static final int NEVER = Integer.MAX_VALUE;

    final Source self;
    /** The probes of a coverage agent, which races on them by design. */
    final Source probes = new Source(null, -1, NEVER);
    private final Unit unit;
    private final MethodNode method;
    private final Source[] sources;

    Sources(Unit unit, MethodNode method) {
        super(Opcodes.ASM9);
        this.unit = unit;
        this.method = method;
        self = new Source(null, -1, method.name.equals("<init>") ? NEVER : 0);
        sources = new Source[method.instructions.size()];
    }

    @Override
    public BasicValue newParameterValue(boolean isInstanceMethod, int local, Type type) {
        return isInstanceMethod && local == 0 ? self : newValue(type);
    }

    @Override
    public BasicValue newOperation(AbstractInsnNode instruction) throws AnalyzerException {
        if (instruction instanceof LdcInsnNode it && it.cst instanceof ConstantDynamic constant
                && constant.getName().startsWith("$jacoco")) {
            return probes;
        }
        return sourceOf(instruction, super.newOperation(instruction));
    }

    @Override
    public BasicValue unaryOperation(AbstractInsnNode instruction, BasicValue value) throws AnalyzerException {
        return instruction.getOpcode() == Opcodes.CHECKCAST ? value
                : sourceOf(instruction, super.unaryOperation(instruction, value));
    }

    @Override
    public BasicValue naryOperation(AbstractInsnNode instruction, List<? extends BasicValue> values)
            throws AnalyzerException {
        BasicValue result = super.naryOperation(instruction, values);
        if (result == null || !result.isReference() || !(instruction instanceof MethodInsnNode call)) {
            return result;
        }
        if (call.name.startsWith("$jacoco")) {
            return probes;
        }
        return AccessHooks.isOnContainer(call) && VIEWS.contains(call.name) ? values.get(0) : result;
    }

    private BasicValue sourceOf(AbstractInsnNode instruction, BasicValue value) {
        int opcode = instruction.getOpcode();
        boolean isNew = opcode >= Opcodes.NEW && opcode <= Opcodes.ANEWARRAY;
        if (value == null || !value.isReference() || !isNew && !(instruction instanceof FieldInsnNode)) {
            return value;
        }
        int at = method.instructions.indexOf(instruction);
        if (sources[at] == null) {
            sources[at] = instruction instanceof FieldInsnNode it ? new Source(unit.field(it.owner, it.name), -1, 0)
                    : new Source(null, at, NEVER);
        }
        return sources[at];
    }

    @Override
    public BasicValue merge(BasicValue one, BasicValue other) {
        if (one == other) {
            return one;
        }
        return one.isReference() && other.isReference() ? BasicValue.REFERENCE_VALUE : super.merge(one, other);
    }
}
