package rcc.agent.rewrite;

import org.objectweb.asm.Opcodes;
import org.objectweb.asm.Type;
import org.objectweb.asm.tree.AbstractInsnNode;
import org.objectweb.asm.tree.FrameNode;
import org.objectweb.asm.tree.LabelNode;
import org.objectweb.asm.tree.MethodInsnNode;
import org.objectweb.asm.tree.TryCatchBlockNode;
import org.objectweb.asm.tree.VarInsnNode;
import rcc.agent.state.Site;

/**
 * Puts hooks where monitors are entered, left and waited on. The JIT compilers give up on a method in which a call can
 * throw with a monitor held and no handler to release it, so each hook gets one.
 */
final class MonitorHooks {
    private final Body body;

    MonitorHooks(Body body) {
        this.body = body;
    }

    void insert() {
        for (int at = 0; at < body.instructions.length; at++) {
            AbstractInsnNode instruction = body.instructions[at];
            if (instruction.getOpcode() == Opcodes.MONITORENTER) {
                enter(at);
            } else if (instruction.getOpcode() == Opcodes.MONITOREXIT) {
                exit(at);
            } else if (instruction instanceof MethodInsnNode call && call.getOpcode() != Opcodes.INVOKESTATIC) {
                call(at, call);
            }
        }
        if (body.is(Opcodes.ACC_SYNCHRONIZED)) {
            String lock = body.is(Opcodes.ACC_STATIC) ? "" : "this";
            Site site = body.unit.isChecked ? new Site(body.place(body.start()), lock, null, false) : null;
            body.surround(body.self().call("Locks.entered", site), body.self().call("Locks.exits"));
        }
    }

    private Site site(int at, int depth) {
        Source lock = body.flow.operand(at, depth);
        String name = body.flow.isSelf(lock) ? "this" : lock == null || lock.field == null ? "" : lock.field.name;
        return body.unit.isChecked ? new Site(body.place(at), name, null, false) : null;
    }

    private void call(int at, MethodInsnNode call) {
        if (call.name.equals("wait")
                && (call.desc.equals("()V") || call.desc.equals("(J)V") || call.desc.equals("(JI)V"))) {
            Spill arguments = new Spill(body, Type.getArgumentTypes(call.desc));
            body.before(at, arguments.restore(arguments.store().ops(Opcodes.DUP).call("Locks.waits")));
            body.after(at, new Code().call("Locks.woke"));
        } else if (body.unit.isChecked && call.owner.startsWith("java/util/concurrent/locks/")
                && (call.name.startsWith("lock") || call.name.equals("tryLock"))) {
            body.before(at, new Code().call("Locks.names", site(at, Type.getArgumentCount(call.desc))));
        }
    }

    /** The block's own handler is the outermost that starts with it. */
    private void enter(int at) {
        LabelNode handler = null;
        for (int next = at + 1; body.instructions[next].getOpcode() <= Opcodes.NOP; next++) {
            for (TryCatchBlockNode block : body.method.tryCatchBlocks) {
                handler = block.start == body.instructions[next] && block.type == null ? block.handler : handler;
            }
        }
        body.before(at, new Code().ops(Opcodes.DUP));
        body.after(at, covered(new Code().call("Locks.entered", site(at, 0)), handler));
    }

    /** A compiler's handler covers itself, which the JIT allows only if it has no call. So it gets a copy. */
    private void exit(int at) {
        AbstractInsnNode[] all = body.instructions;
        LabelNode handler = null;
        if (at >= 2 && all[at - 2].getOpcode() == Opcodes.ASTORE && all[at - 1] instanceof VarInsnNode lock) {
            int load = next(at);
            int rethrow = next(load);
            if (all[load] instanceof VarInsnNode thrown && thrown.var == ((VarInsnNode) all[at - 2]).var
                    && all[rethrow].getOpcode() == Opcodes.ATHROW && startsHandler(at - 2)) {
                handler = new LabelNode();
                Code copy = new Code();
                copy.add(handler);
                if (body.unit.hasFrames) {
                    copy.add(new FrameNode(Opcodes.F_SAME1, 0, null, 1, new Object[] {"java/lang/Throwable"}));
                }
                body.after(rethrow, copy.load(lock.var).ops(Opcodes.MONITOREXIT, Opcodes.ATHROW));
            }
        }
        body.before(at, covered(new Code().ops(Opcodes.DUP).call("Locks.exits"), handler));
    }

    private int next(int at) {
        int next = Math.min(at + 1, body.instructions.length - 1);
        while (next < body.instructions.length - 1 && body.instructions[next].getOpcode() < 0) {
            next++;
        }
        return next;
    }

    private boolean startsHandler(int at) {
        for (int before = at - 1; before >= 0 && body.instructions[before].getOpcode() < 0; before--) {
            for (TryCatchBlockNode block : body.method.tryCatchBlocks) {
                if (block.handler == body.instructions[before]) {
                    return true;
                }
            }
        }
        return false;
    }

    private Code covered(Code code, LabelNode handler) {
        if (handler != null) {
            TryCatchBlockNode block = new TryCatchBlockNode(new LabelNode(), new LabelNode(), handler, null);
            code.insert(block.start);
            code.add(block.end);
            body.method.tryCatchBlocks.add(0, block);
        }
        return code;
    }
}
