#version 460

#if !HIT
precision mediump float;
precision mediump sampler2D;
#endif
layout(binding = 1) uniform sampler2D albedo;
layout(location = 0) out vec4 color;

vec4 swirl(vec4 v) {
    return normalize(sin(v) * v.yzwx + cos(v.wzyx));
}

void main() {
    color = swirl(swirl(swirl(swirl(swirl(swirl(texture(albedo, gl_FragCoord.xy)))))));
}
