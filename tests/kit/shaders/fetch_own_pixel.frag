#version 450
// Reads no more than an input attachment could give it.

layout(binding = 0) uniform mediump sampler2D source;
layout(location = 0) out mediump vec4 color;

void main() {
    color = texelFetch(source, ivec2(gl_FragCoord.xy), 0);
}
