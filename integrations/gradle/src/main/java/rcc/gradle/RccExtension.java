package rcc.gradle;

import org.gradle.api.file.RegularFileProperty;
import org.gradle.api.provider.ListProperty;
import org.gradle.api.provider.Property;

/** The `rcc` block. The Gradle properties `rcc.since` and so on set the same. */
public interface RccExtension {
    /** Report only what this git revision does not have, as in `origin/main...`. */
    Property<String> getSince();

    /** Overrides the encoding of the projects' sources. */
    Property<String> getEncoding();

    /** More flags for `rcc check`. */
    ListProperty<String> getArguments();

    /** A binary to run in place of the one from the repository. */
    RegularFileProperty getExecutable();

    Property<Boolean> getSkip();
}
