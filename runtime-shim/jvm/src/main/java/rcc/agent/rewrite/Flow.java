package rcc.agent.rewrite;

import org.objectweb.asm.Opcodes;
import org.objectweb.asm.Type;
import org.objectweb.asm.tree.AbstractInsnNode;
import org.objectweb.asm.tree.InvokeDynamicInsnNode;
import org.objectweb.asm.tree.JumpInsnNode;
import org.objectweb.asm.tree.MethodInsnNode;
import org.objectweb.asm.tree.MethodNode;
import org.objectweb.asm.tree.analysis.Analyzer;
import org.objectweb.asm.tree.analysis.AnalyzerException;
import org.objectweb.asm.tree.analysis.BasicValue;
import org.objectweb.asm.tree.analysis.Frame;

/** What one method shows of its operands: which field each is from, and which objects it has not yet let out. */
final class Flow {
    private final AbstractInsnNode[] instructions;
    /** For each instruction, the start of the loops that end there, or -1. */
    private final int[] loops;
    private final Sources sources;
    /** Null if nothing is wanted. */
    private final Frame<BasicValue>[] frames;

    Flow(Unit unit, MethodNode method, AbstractInsnNode[] instructions, boolean isWanted) {
        this.instructions = instructions;
        loops = new int[instructions.length];
        sources = new Sources(unit, method);
        try {
            frames = isWanted ? new Analyzer<>(sources).analyze(unit.outline.name, method) : null;
        } catch (AnalyzerException cause) {
            throw new IllegalArgumentException(cause.getMessage(), cause);
        }
        for (int at = 0; isWanted && at < instructions.length; at++) {
            loops[at] = instructions[at] instanceof JumpInsnNode it ? method.instructions.indexOf(it.label) : -1;
        }
        for (int at = 0; isWanted && at < instructions.length; at++) {
            for (int depth = escaping(instructions[at]) - 1; depth >= 0; depth--) {
                escape(operand(at, depth), at);
            }
        }
    }

    /** Depth 0 is the top of the stack. Null if its source is not known. */
    Source operand(int at, int depth) {
        Frame<BasicValue> frame = frames == null ? null : frames[at];
        return frame != null && frame.getStack(frame.getStackSize() - 1 - depth) instanceof Source it ? it : null;
    }

    boolean isPrivate(int at, int depth) {
        Source source = operand(at, depth);
        return source != null && at < source.escape;
    }

    boolean isSelf(Source source) {
        return source == sources.self;
    }

    /** How many of the operands on top of the stack it may let out. */
    private static int escaping(AbstractInsnNode instruction) {
        if (instruction instanceof MethodInsnNode call) {
            if (call.name.equals("arraycopy") || call.owner.equals("java/lang/String")
                    || call.owner.equals("java/util/Arrays") && !call.name.equals("asList")) {
                return 0;
            }
            // Any constructor but the JDK's may start a thread on its object.
            boolean isInert = call.name.equals("<init>")
                    ? call.owner.startsWith("java/") : AccessHooks.isOnContainer(call);
            boolean keepsReceiver = call.getOpcode() != Opcodes.INVOKESTATIC && !isInert;
            return Type.getArgumentCount(call.desc) + (keepsReceiver ? 1 : 0);
        }
        if (instruction instanceof InvokeDynamicInsnNode call) {
            return Type.getArgumentCount(call.desc);
        }
        int opcode = instruction.getOpcode();
        return opcode == Opcodes.PUTFIELD || opcode == Opcodes.PUTSTATIC || opcode == Opcodes.AASTORE ? 1 : 0;
    }

    /** In a loop that does not make the object anew, it is out from the loop's start. */
    private void escape(Source source, int at) {
        if (source == null || source == sources.probes || source.escape <= at) {
            return;
        }
        source.escape = at;
        for (int end = at; end < instructions.length; end++) {
            if (loops[end] > source.made && loops[end] < source.escape) {
                source.escape = loops[end];
            }
        }
    }
}
