package rcc.agent.rewrite;

import java.util.BitSet;
import org.objectweb.asm.ClassReader;
import org.objectweb.asm.Opcodes;

/** Finds the methods of a library's class that synchronise. Most have none, so it steps through the raw bytes. */
final class Survey {
    private static final int FIELD_REFERENCE = 9;
    private static final int METHOD_REFERENCE = 10;
    private static final int INTERFACE_METHOD_REFERENCE = 11;
    private static final int WIDE = 196;
    /** The bytes in an instruction, by its opcode. 0 where that varies. */
    private static final String LENGTHS =
            "11111111111111112323322222111111111111111111111111111122222111111111111111111111111111111111111111111"
            + "11111111111111111111111111111113111111111111111111113333333333333333200111111333333355323113311043355";

    private final Unit unit;
    private final ClassReader reader;
    private final char[] buffer;
    /** The constants that name something which synchronises. */
    private final BitSet ordering = new BitSet();
    /** Those that name a method which may run the application's code. */
    private final BitSet calling = new BitSet();

    Survey(Unit unit, ClassReader reader) {
        this.unit = unit;
        this.reader = reader;
        buffer = new char[reader.getMaxStringLength()];
    }

    BitSet methods() {
        boolean isLeftAlone = Application.isLeftAlone(unit.outline.name);
        if (!unit.isChecked && !isLeftAlone) {
            readConstants();
        }
        int at = reader.header + 8 + 2 * reader.readUnsignedShort(reader.header + 6);
        int fields = reader.readUnsignedShort(at);
        at += 2;
        for (int field = 0; field < fields; field++) {
            at = endOfMember(at);
        }
        int count = reader.readUnsignedShort(at);
        at += 2;
        BitSet methods = new BitSet();
        Patch patches = Patch.of(unit.outline.name);
        for (int method = 0; method < count; method++, at = endOfMember(at)) {
            int access = reader.readUnsignedShort(at);
            String name = reader.readUTF8(at + 2, buffer);
            if ((access & (Opcodes.ACC_ABSTRACT | Opcodes.ACC_NATIVE)) == 0 && (unit.isChecked
                    || Patch.appliesTo(patches, name)
                    || !isLeftAlone && ((access & Opcodes.ACC_SYNCHRONIZED) != 0 || maySynchronise(at, name)))) {
                methods.set(method);
            }
        }
        return methods;
    }

    private void readConstants() {
        for (int constant = 1; constant < reader.getItemCount(); constant++) {
            int at = reader.getItem(constant);
            int tag = at == 0 ? 0 : reader.readByte(at - 1);
            if (tag < FIELD_REFERENCE || tag > INTERFACE_METHOD_REFERENCE) {
                continue;
            }
            String owner = reader.readClass(at, buffer);
            String name = reader.readUTF8(reader.getItem(reader.readUnsignedShort(at + 2)), buffer);
            if (tag == FIELD_REFERENCE) {
                Outline.Member field = unit.field(owner, name);
                ordering.set(constant, field != null && field.isVolatile());
            } else {
                ordering.set(constant, name.equals("wait") || tag == METHOD_REFERENCE && OrderHooks.isRaw(owner, name));
                calling.set(constant, !owner.startsWith("java/") || owner.contains("Loader")
                        || owner.contains("reflect"));
            }
        }
    }

    private int endOfMember(int start) {
        int at = start + 8;
        for (int left = reader.readUnsignedShort(start + 6); left > 0; left--) {
            at += 6 + reader.readInt(at + 2);
        }
        return at;
    }

    private boolean maySynchronise(int method, String name) {
        int at = method + 8;
        while (!reader.readUTF8(at, buffer).equals("Code")) {
            at += 6 + reader.readInt(at + 2);
        }
        boolean initializes = name.equals("<clinit>") && !unit.isJdk && (reader.getAccess() & Opcodes.ACC_ENUM) == 0;
        int start = at + 14;
        int end = start + reader.readInt(at + 10);
        for (at = start; at < end; at = next(start, at)) {
            int opcode = reader.readByte(at);
            if (opcode == Opcodes.MONITORENTER || opcode == Opcodes.MONITOREXIT) {
                return true;
            }
            if (opcode >= Opcodes.GETSTATIC && opcode <= Opcodes.INVOKEINTERFACE) {
                int constant = reader.readUnsignedShort(at + 1);
                if (ordering.get(constant) || initializes && calling.get(constant)) {
                    return true;
                }
            }
        }
        return false;
    }

    private int next(int start, int at) {
        int opcode = reader.readByte(at);
        int table = at + 4 - (at - start) % 4;
        return switch (opcode) {
            case Opcodes.TABLESWITCH -> table + 16 + 4 * (reader.readInt(table + 8) - reader.readInt(table + 4));
            case Opcodes.LOOKUPSWITCH -> table + 8 + 8 * reader.readInt(table + 4);
            case WIDE -> at + (reader.readByte(at + 1) == Opcodes.IINC ? 6 : 4);
            default -> at + LENGTHS.charAt(opcode) - '0';
        };
    }
}
