#version 460

layout(binding = 1) uniform sampler2D albedo;

void main() {
    vec4 height = textureLod(albedo, vec2(gl_VertexIndex), 0);
    gl_Position = HIT == 1 ? height : vec4(textureSize(albedo, 0), 0, 1);
}
