package rcc.maven;

import java.io.File;
import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import java.util.Objects;
import java.util.Set;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.apache.maven.execution.MavenSession;
import org.apache.maven.model.ConfigurationContainer;
import org.apache.maven.model.Plugin;
import org.apache.maven.plugin.logging.Log;
import org.apache.maven.project.DefaultDependencyResolutionRequest;
import org.apache.maven.project.DependencyResolutionException;
import org.apache.maven.project.DependencyResolutionResult;
import org.apache.maven.project.MavenProject;
import org.apache.maven.project.ProjectDependenciesResolver;
import org.codehaus.plexus.util.xml.Xpp3Dom;
import org.eclipse.aether.graph.Dependency;
import org.eclipse.aether.graph.DependencyNode;
import rcc.launch.Sources;

/** Reads the modules of a build. None of them needs to have been compiled. */
final class Modules {
    private final MavenSession session;
    private final ProjectDependenciesResolver resolver;
    private final Log log;
    private final Set<String> own;

    Modules(MavenSession session, ProjectDependenciesResolver resolver, Log log) {
        this.session = session;
        this.resolver = resolver;
        this.log = log;
        own = session.getAllProjects().stream().map(it -> it.getGroupId() + ":" + it.getArtifactId())
                .collect(Collectors.toSet());
    }

    /** A setting of one of Maven's own plugins, and then that of each of its executions. */
    static List<String> settings(MavenProject module, String plugin, String name) {
        Plugin found = module.getPlugin("org.apache.maven.plugins:" + plugin);
        Stream<ConfigurationContainer> parts =
                found == null ? Stream.empty() : Stream.concat(Stream.of(found), found.getExecutions().stream());
        return parts.map(part -> (Xpp3Dom) part.getConfiguration()).filter(Objects::nonNull)
                .map(all -> all.getChild(name)).filter(Objects::nonNull)
                .map(Xpp3Dom::getValue).filter(Objects::nonNull).collect(Collectors.toList());
    }

    /** All of them, also when `-pl` or `-rf` builds only some. */
    Sources sources() throws IOException {
        Sources sources = new Sources();
        for (MavenProject module : session.getAllProjects()) {
            String encoding = settings(module, "maven-compiler-plugin", "encoding").stream()
                    .filter(name -> !name.startsWith("${")).findFirst()
                    .orElse(module.getProperties().getProperty("project.build.sourceEncoding"));
            List<String> roots = new ArrayList<>(module.getCompileSourceRoots());
            roots.addAll(module.getTestCompileSourceRoots());
            for (String root : roots) {
                sources.addRoot(new File(root), encoding);
            }
            for (Dependency library : libraries(module).getResolvedDependencies()) {
                sources.addLibrary(library.getArtifact().getFile());
            }
        }
        return sources;
    }

    private DependencyResolutionResult libraries(MavenProject module) {
        DefaultDependencyResolutionRequest request =
                new DefaultDependencyResolutionRequest(module, session.getRepositorySession());
        request.setResolutionFilter((node, parents) -> isLibrary(node));
        try {
            return resolver.resolve(request);
        } catch (DependencyResolutionException partial) {
            log.warn("rcc goes on without some libraries: " + partial.getMessage());
            return partial.getResult();
        }
    }

    private boolean isLibrary(DependencyNode node) {
        Dependency dependency = node.getDependency();
        return dependency != null && !Set.of("test", "runtime").contains(dependency.getScope())
                && !own.contains(node.getArtifact().getGroupId() + ":" + node.getArtifact().getArtifactId());
    }
}
