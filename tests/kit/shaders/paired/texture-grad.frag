#version 460

layout(binding = 1) uniform sampler2D albedo;
layout(location = 0) out vec4 color;

void main() {
    vec2 at = gl_FragCoord.xy;
#if HIT
    color = textureGrad(albedo, at, dFdx(at), dFdy(at));
#else
    color = texture(albedo, at);
#endif
}
