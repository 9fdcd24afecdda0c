//! The sections of the vendors' guides that rules cite.

pub mod arm {
    macro_rules! section {
        ($title:literal) => {
            concat!("Arm, *Arm GPU Best Practices Developer Guide* 3.4, ", $title)
        };
    }

    pub const BASIC_APPLICATION_OPTIMIZATIONS: &str = section!("3.1 Basic application optimizations");
    pub const DRAW_CALL_BATCHING: &str = section!("3.2 Draw call batching best practices");
    pub const DRAW_ORDER: &str = section!("3.4 Optimizing the draw call render order");
    pub const AVOID_USING_DEPTH_PREPASSES: &str = section!("3.5 Avoid using depth prepasses");
    pub const GPU_PIPELINING: &str = section!("3.8 Vulkan GPU pipelining");
    pub const PIPELINE_SYNCHRONIZATION: &str = section!("3.9 Vulkan pipeline synchronization");
    pub const QUERIES: &str = section!("3.12 Queries");
    pub const PIPELINE_CREATION: &str = section!("4.2 Pipeline creation in Vulkan");
    pub const ALLOCATING_MEMORY: &str = section!("4.3 Allocating memory in Vulkan");
    pub const CPU_MEMORY_MAPPING: &str = section!("4.5 Vulkan CPU memory-mapping");
    pub const COMMAND_POOLS: &str = section!("4.6 Command pools for Vulkan");
    pub const COMMAND_BUFFERS: &str = section!("4.7 Optimizing command buffers for Vulkan");
    pub const SECONDARY_COMMAND_BUFFERS: &str = section!("4.8 Secondary command buffers");
    pub const DESCRIPTOR_SETS: &str = section!("4.9 Optimizing descriptor sets and layouts for Vulkan");
    pub const BASIC_VERTEX_SHADER_OPTIMIZATIONS: &str = section!("5.1 Basic vertex shader optimizations");
    pub const INDEX_DRAW_CALLS: &str = section!("5.2 Index draw calls");
    pub const INDEX_BUFFER_ENCODING: &str = section!("5.3 Index buffer encoding");
    pub const INDEX_SPARSITY: &str = section!("5.4 Index sparsity");
    pub const ATTRIBUTE_PRECISION: &str = section!("5.5 Attribute precision");
    pub const ATTRIBUTE_LAYOUT: &str = section!("5.6 Attribute layout");
    pub const VARYING_PRECISION: &str = section!("5.7 Varying precision");
    pub const TRIANGLE_DENSITY: &str = section!("5.8 Triangle density");
    pub const INSTANCED_VERTEX_BUFFERS: &str = section!("5.9 Instanced vertex buffers");
    pub const TESSELLATION: &str = section!("6.1 Tessellation");
    pub const GEOMETRY_SHADING: &str = section!("6.2 Geometry shading");
    pub const TILING_AND_EFFECTIVE_TRIANGULATION: &str = section!("6.3 Tiling and effective triangulation");
    pub const RENDER_PASSES: &str = section!("7.3 Efficient render passes with Vulkan");
    pub const MULTISAMPLING: &str = section!("7.5 Multisampling for Vulkan");
    pub const MULTIPASS_RENDERING: &str = section!("7.6 Multipass rendering");
    pub const HDR_RENDERING: &str = section!("7.7 HDR rendering");
    pub const STENCIL_UPDATES: &str = section!("7.8 Stencil updates");
    pub const BLENDING: &str = section!("7.9 Blending");
    pub const TRANSACTION_ELIMINATION: &str = section!("7.10 Transaction elimination");
    pub const VARIABLE_RATE_SHADING: &str = section!("7.11 Variable rate shading");
    pub const ROBUST_BUFFER_ACCESS: &str = section!("8.2 Robust buffer access");
    pub const STAGING_BUFFERS: &str = section!("8.3 Staging buffers");
    pub const TEXTURE_SAMPLING_PERFORMANCE: &str = section!("8.4 Texture sampling performance");
    pub const ANISOTROPIC_SAMPLING_PERFORMANCE: &str = section!("8.5 Anisotropic sampling performance");
    pub const TEXTURE_AND_SAMPLER_DESCRIPTORS: &str = section!("8.6 Texture and sampler descriptors");
    pub const AFBC_TEXTURES: &str = section!("8.9 AFBC textures for Vulkan");
    pub const AFRC: &str = section!("8.10 AFRC");
    pub const RUNTIME_COMPRESSION: &str = section!("8.11 Runtime compression");
    pub const IMAGE_PROCESSING: &str = section!("9.1 Image processing");
    pub const WORKGROUP_SIZES: &str = section!("9.2 Workgroup sizes");
    pub const SHARED_MEMORY: &str = section!("9.3 Shared memory");
    pub const MINIMIZE_PRECISION: &str = section!("10.1 Minimize precision");
    pub const MANUAL_SOURCE_CODE_OPTIMIZATION: &str = section!("10.5 Manual source code optimization");
    pub const GENERATING_SPIR_V: &str = section!("10.6 Generating SPIR-V");
    pub const INSTRUCTION_CACHES: &str = section!("10.7 Instruction caches");
    pub const UNIFORMS: &str = section!("10.8 Uniforms");
    pub const UNIFORM_SUBEXPRESSIONS: &str = section!("10.9 Uniform subexpressions");
    pub const UNIFORM_CONTROL_FLOW: &str = section!("10.10 Uniform control-flow");
    pub const BRANCHES: &str = section!("10.11 Branches");
    pub const DISCARDS: &str = section!("10.12 Discards");
    pub const ATOMICS: &str = section!("10.13 Atomics");
    pub const MULTI_DRAW_INDIRECT: &str = section!("10.14 Multi-Draw Indirect");
    pub const ACCELERATION_STRUCTURES: &str = section!("11.1 Acceleration structures");
    pub const EFFICIENT_RAY_TRACING: &str = section!("11.2 Efficient ray tracing");
    pub const RAY_QUERY: &str = section!("11.3 Ray query");
    pub const RAY_TRACING_PIPELINE: &str = section!("11.4 Ray tracing pipeline");
    pub const SWAPCHAIN_IMAGE_COUNT: &str = section!("12.3 Optimizing the swapchain surface count for Vulkan");
    pub const SURFACE_ROTATION: &str = section!("12.4 Optimizing the swap chain surface rotation for Vulkan");
    pub const SWAPCHAIN_SEMAPHORES: &str = section!("12.5 Optimizing swapchain semaphores for Vulkan");
    pub const WINDOW_BUFFER_ALIGNMENT: &str = section!("12.6 Window buffer alignment");
    pub const PRIVATE_DATA: &str = section!("12.7 Vulkan private data");
    pub const EXTENSIONS_TO_AVOID: &str = section!("12.8 Vulkan extensions to avoid");
}

pub mod qualcomm {
    macro_rules! section {
        ($title:literal) => {
            concat!("Qualcomm, *Adreno GPU on Mobile: Best Practices*, ", $title)
        };
    }

    macro_rules! developer_guide {
        ($title:literal) => {
            concat!("Qualcomm, *Game Developer Guide*, ", $title)
        };
    }

    pub const ACCELERATED_2D_OPERATIONS: &str = section!("2D operation hardware acceleration");
    pub const BUFFER_BEST_PRACTICES: &str = section!("Buffer Best Practices");
    pub const BUILDING_ON_THE_GPU: &str = section!("Building on the GPU");
    pub const COMPILING_AND_LINKING: &str = section!("Compiling and linking during initialization");
    pub const COMPUTE_SHADERS: &str = section!("Compute Shaders");
    pub const CONCURRENT_BINNING: &str = section!("Concurrent Binning");
    pub const CONTROL_FLOW: &str = section!("Control Flow");
    pub const EARLY_Z_REJECTION: &str = section!("Early Z rejection");
    pub const FAST_Z: &str = section!("Fast-Z");
    pub const FEATURES_TO_AVOID: &str = section!("Features to avoid for performance reasons");
    pub const FLEXRENDER_TECHNOLOGY: &str = section!("FlexRender technology");
    pub const HALF_PRECISION: &str = section!("Half-Precision");
    pub const IMAGES: &str = section!("Images");
    pub const INDEX_TYPES: &str = section!("Index types");
    pub const INDIRECT_DRAW_CALLS: &str = section!("Indirect draw calls");
    pub const INSTRUCTION_COUNT: &str = section!("Instruction count");
    pub const LATENCY_HIDING: &str = section!("Latency Hiding");
    pub const LRZ: &str = section!("Low Resolution Z pass");
    pub const MESH_SHADING: &str = section!("Mesh Shading");
    pub const MINIMIZE_TYPE_CASTING: &str = section!("Minimize type casting");
    pub const OCCLUSION_QUERIES_PERFORMANCE: &str = section!("Occlusion queries performance");
    pub const PACK_SHADER_INTERPOLATORS: &str = section!("Pack shader interpolators");
    pub const PREFER_RAY_QUERIES_TO_RAY_PIPELINES: &str = section!("Prefer ray queries to ray pipelines");
    pub const RAY_PIPELINES: &str = section!("Ray Pipelines");
    pub const RAY_QUERIES: &str = section!("Ray Queries");
    pub const RAY_QUERY_OBJECTS: &str = section!("Reuse one minimally-sized ray query object");
    pub const RAY_QUERY_PROCEED: &str = section!("Minimize calls to rayQueryProceed()");
    pub const REFITTING_OR_REBUILDING: &str = section!("Deformable Raytraced Meshes: Refitting vs Rebuilding");
    pub const RENDER_PASS: &str = section!("Render Pass");
    pub const RENDER_SURFACES: &str = section!("Render Surfaces");
    pub const RESOURCE_LIMITS: &str = section!("Stay under performance-optimal resource limits");
    pub const SAMPLING: &str = section!("Sampling in Vulkan");
    pub const SHADER_MODE_SWITCHING: &str = section!("Shader mode switching");
    pub const STEREOGRAPHIC_RENDERING: &str = section!("Stereographic Rendering");
    pub const SWAPCHAIN: &str = section!("Swapchain");
    pub const TEXTURE_COMPRESSION: &str = section!("Texture compression");
    pub const TEXTURE_FETCH_BOTTLENECK_OPTIMIZATION: &str = section!("Texture Fetch Bottleneck Optimization");
    pub const TILE_SHADING: &str = section!("Tile Shading Vulkan Extensions");
    pub const TILE_SHADING_EXTENSION: &str = section!("VK_QCOM_tile_shading");
    pub const TIMER_QUERY_ACCURACY: &str = section!("Timer Query Accuracy");
    pub const TRIANGLE_SCREEN_SIZE: &str = section!("Triangle Screen Size");
    pub const UBWC: &str = section!("Universal BandWidth Compression (UBWC)");
    pub const UPSCALING: &str = section!("Upscaling");
    pub const VERTEX_BUFFER_LAYOUT: &str = section!("Vertex buffer layout");
    pub const VERTEX_STREAMING_VERSUS_ATTRIBUTE_FETCHING: &str = section!("Vertex streaming versus attribute fetching");
    pub const VERTEX_TEXTURE_FETCHES: &str = section!("Minimize texture fetches in vertex shaders");
    pub const Z_BUFFER: &str = section!("Z-Buffer");
    pub const DEVELOPER_GUIDE_CONCURRENT_BINNING: &str = developer_guide!("Concurrent Binning");
    pub const DEVELOPER_GUIDE_DEBUG_UTILS: &str = developer_guide!("Vulkan Debug Utils");
    pub const DEVELOPER_GUIDE_GRAPHICS_MEMORY_LOADS: &str =
        developer_guide!("Understanding and resolving Graphics Memory Loads");
    pub const DEVELOPER_GUIDE_SPEC_SHEETS: &str = developer_guide!("Spec Sheets");
}
