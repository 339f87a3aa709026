package rcc.agent.rewrite;

import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import org.objectweb.asm.AnnotationVisitor;
import org.objectweb.asm.ClassReader;
import org.objectweb.asm.ClassVisitor;
import org.objectweb.asm.FieldVisitor;
import org.objectweb.asm.MethodVisitor;
import org.objectweb.asm.Opcodes;
import rcc.agent.state.Field;

/** What other classes' instructions need to know of a class. */
final class Outline extends ClassVisitor {
    static final Outline EMPTY = new Outline();

    final List<String> supertypes = new ArrayList<>();
    final Map<String, Member> fields = new HashMap<>();
    String name;
    String sourceFile;
    boolean hasInitializer;

    /** A field. */
    final class Member {
        final String name;
        final String descriptor;
        final int access;
        /** The text of its `@GuardedBy`, or null. */
        String guard;
        /** It is marked `@LazyInit`, so its races are meant. */
        boolean isLazy;
        private Field field;

        Member(String name, String descriptor, int access) {
            this.name = name;
            this.descriptor = descriptor;
            this.access = access;
        }

        Outline owner() {
            return Outline.this;
        }

        boolean is(int flags) {
            return (access & flags) != 0;
        }

        /** A skip list reads its links plainly, between fences. */
        boolean isVolatile() {
            return is(Opcodes.ACC_VOLATILE) || !is(Opcodes.ACC_FINAL) && descriptor.charAt(0) == 'L'
                    && Outline.this.name.startsWith("java/util/concurrent/ConcurrentSkipListMap");
        }

        Field field() {
            field = field != null ? field : Field.of(Outline.this.name.replace('/', '.'), name);
            return field;
        }

        String subject() {
            return field().subject;
        }
    }

    private Outline() {
        super(Opcodes.ASM9);
    }

    Outline(ClassReader reader) {
        this();
        reader.accept(this, ClassReader.SKIP_CODE);
    }

    @Override
    public void visit(int version, int access, String own, String signature, String parent, String[] interfaces) {
        name = own;
        supertypes.addAll(List.of(interfaces));
        if (parent != null) {
            supertypes.add(0, parent);
        }
    }

    @Override
    public void visitSource(String file, String debug) {
        sourceFile = file;
    }

    @Override
    public MethodVisitor visitMethod(int access, String method, String descriptor, String signature, String[] thrown) {
        hasInitializer |= method.equals("<clinit>");
        return null;
    }

    @Override
    public FieldVisitor visitField(int access, String field, String descriptor, String signature, Object value) {
        Member member = new Member(field, descriptor, access);
        fields.put(field, member);
        return new FieldVisitor(Opcodes.ASM9) {
            @Override
            public AnnotationVisitor visitAnnotation(String type, boolean isVisible) {
                member.isLazy |= type.endsWith("/LazyInit;");
                return !isGuardedBy(type) ? null : new AnnotationVisitor(Opcodes.ASM9) {
                    @Override
                    public void visit(String key, Object text) {
                        member.guard = text instanceof String guard ? guard : null;
                    }

                    @Override
                    public AnnotationVisitor visitArray(String key) {
                        return this;
                    }
                };
            }
        };
    }

    static boolean isGuardedBy(String annotation) {
        return annotation.endsWith("/GuardedBy;") || annotation.endsWith("$GuardedBy;")
                || annotation.equals("LGuardedBy;");
    }
}
