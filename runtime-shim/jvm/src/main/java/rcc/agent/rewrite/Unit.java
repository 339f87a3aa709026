package rcc.agent.rewrite;

import java.util.BitSet;
import java.util.HashSet;
import java.util.Set;
import org.objectweb.asm.ClassReader;
import org.objectweb.asm.ClassVisitor;
import org.objectweb.asm.ClassWriter;
import org.objectweb.asm.MethodVisitor;
import org.objectweb.asm.Opcodes;
import org.objectweb.asm.tree.MethodNode;
import rcc.agent.settings.Plan;

/** One class that is being rewritten. The methods that need no hook are copied as they are. */
final class Unit {
    final Outline outline;
    /** With dots. */
    final String name;
    final String file;
    final Plan plan;
    /** Null if it is not in the plan. */
    final Plan.Source source;
    final boolean isChecked;
    final boolean isJdk;
    final boolean hasFrames;
    private final ClassLoader loader;
    private final Classes classes;
    private final ClassReader reader;
    private final Set<String> unchecked = new HashSet<>();

    Unit(Application application, ClassLoader loader, ClassReader reader, boolean isApplication) {
        this.loader = loader;
        this.reader = reader;
        plan = application.plan;
        classes = Classes.of(loader);
        outline = new Outline(reader);
        source = isApplication ? plan.source(outline.name) : null;
        name = outline.name.replace('/', '.');
        file = isApplication ? file() : null;
        isJdk = Application.isJdk(loader);
        hasFrames = reader.readUnsignedShort(6) >= Opcodes.V1_6;
        // A mock or a proxy is defined beside the application's classes, from no file.
        isChecked = isApplication
                && (outline.sourceFile != null || loader.getResource(outline.name + ".class") != null);
        classes.add(outline.name, outline);
    }

    Outline.Member field(String owner, String name) {
        // Most of a library's references to other classes are to constants. Reading those classes would double the
        // cost.
        boolean isConstant = !isChecked && !owner.equals(outline.name)
                && (isCapitals(name) || Application.startsWithAny(name, "$SwitchMap", "this$"));
        return isConstant ? null : classes.field(loader, owner, name);
    }

    private static boolean isCapitals(String name) {
        for (int at = 0; at < name.length(); at++) {
            if (name.charAt(at) >= 'a') {
                return false;
            }
        }
        return true;
    }

    private String file() {
        if (source != null) {
            return source.path();
        }
        String directory = outline.name.substring(0, outline.name.lastIndexOf('/') + 1);
        return outline.sourceFile == null ? outline.name + ".class" : directory + outline.sourceFile;
    }

    /** The positions of the methods that may need hooks. */
    BitSet methods() {
        return new Survey(this, reader).methods();
    }

    /** False if it already was. */
    boolean leaveUnchecked(String method) {
        return isChecked && unchecked.add(method);
    }

    byte[] rewrite(BitSet methods) {
        ClassWriter writer = new ClassWriter(reader, 0);
        reader.accept(new ClassVisitor(Opcodes.ASM9, writer) {
            private int position;

            @Override
            public void visit(int version, int access, String name, String signature, String parent, String[] others) {
                // Before Java 5, a class could not be a constant.
                int enough = (version & 0xffff) < Opcodes.V1_5 ? Opcodes.V1_5 : version;
                super.visit(enough, access, name, signature, parent, others);
            }

            @Override
            public MethodVisitor visitMethod(int access, String name, String type, String signature, String[] thrown) {
                MethodVisitor out = super.visitMethod(access, name, type, signature, thrown);
                return !methods.get(position++) ? out : new MethodNode(api, access, name, type, signature, thrown) {
                    @Override
                    public void visitEnd() {
                        instrument(this);
                        accept(out);
                    }
                };
            }
        }, 0);
        return writer.toByteArray();
    }

    private void instrument(MethodNode method) {
        boolean checks = isChecked && !unchecked.contains(method.name + method.desc) && !method.name.equals("<clinit>");
        Body body = new Body(this, method, checks);
        if (!Application.isLeftAlone(outline.name)) {
            if (checks) {
                new AccessHooks(body).insert();
            }
            new OrderHooks(body).insert();
            new MonitorHooks(body).insert();
        }
        Patch.applyAll(body);
        body.finish();
    }
}
