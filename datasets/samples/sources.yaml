# Each real set: its folder in the data root, its terms, and its files on GitHub by repository and commit.
version: 1
sets:
  artemis:
    folder: crowns/artemis
    credit: Xi, Hopkinson and Chasmer 2024, ISPRS Journal 209:324-343
    licence: MIT
    pins:
    - repository: truebelief/artemis_treescaling
      commit: 9d80a8415b732d87bcf2280484a72cc308a04b25
      files:
        LPine1_als_veg.laz: {path: itcseg/data/LPine1_als_veg.laz, sha256: bf1743f74a798f925326aaea6c7f7dda765ae39c65b59c303772ddf09aa593a7}
        LPine2_als_veg.laz: {path: itcseg/data/LPine2_als_veg.laz, sha256: 73302e1de4d39357d5c87181ad1e1c3d084128066b222dc930cff25e753f9141}
        LPine3_als_veg.laz: {path: itcseg/data/LPine3_als_veg.laz, sha256: 960e98cc2c9a8f4db915be06260007d0f6559486b8bbe84934c869e9f74d52ee}
        LPine5_als_veg.laz: {path: itcseg/data/LPine5_als_veg.laz, sha256: 98307fe34ff89d788b89eebbbf2f5028fef9d43211e4d5a1a05d7452daabe5b8}
        LPine6_als_veg.laz: {path: itcseg/data/LPine6_als_veg.laz, sha256: daeea16f76b1aa14db1ab06fa4b76ebd4d58644497ed5601063bb8e69097986b}
        SMaple_als_veg.laz: {path: itcseg/data/SMaple_als_veg.laz, sha256: baaa1a28522856ada63b599843c8b23e771be61e88065e349fd2699d6725db66}
  chablais3:
    folder: crowns/chablais3
    credit: Monnet 2011, in lidaRtRee
    licence: GPL-3; cloud (c) INRAE
    unavailable: [tree_inventory.csv]
    pins:
    - repository: cran/lidaRtRee
      commit: 5a551ab6b5a4651d3d2d3387ba11b1ad6136028c
      files:
        las_chablais3.laz: {path: inst/extdata/las_chablais3.laz, sha256: c3e32191cde296da95a940bdc8d835b99fa635c93f4e28ad9925c67f66849e49}
  forest3d:
    folder: inventory/forest3d
    credit: The sample project of 3D Forest (VUKOZ-OEL)
    licence: not stated
    pins:
    - repository: VUKOZ-OEL/3dforest-data
      commit: 9122a6c10189ac640e6adb45cb2b999b06e1e22e
      files:
        Octree-terrain.pcd: {path: Octree-terrain.pcd, sha256: 218b040587a8cae212bd2603db0d24cf1c9a19b2cd988e64fd62dac6688ec2a9}
        deadWood_1.pcd: {path: deadWood_1.pcd, sha256: 885293acb962715e8e99d0158fc0d356582e054a2f498dd3a5e4ef53e9e1f647}
        deadWood_10.pcd: {path: deadWood_10.pcd, sha256: a8677da02700f144976dcb08a55d70f078b735d2373e80d23af07fb5666452e6}
        deadWood_11.pcd: {path: deadWood_11.pcd, sha256: 496c22ba5fa19491f0aae2f7989c19d7627c9ce006c1fc7a464628db3ef05bc3}
        deadWood_12.pcd: {path: deadWood_12.pcd, sha256: 87e4ae411c2dfe5df741704afb7ffee8716f575aca36141acf4d137e45631048}
        deadWood_13.pcd: {path: deadWood_13.pcd, sha256: 49f138752362a4f93a66ddc06b8524ed12ca3ec801299be651a9c5e3cb4a709d}
        deadWood_14.pcd: {path: deadWood_14.pcd, sha256: 4f7880babf8289bd2b5e2a5f0c6bcac5576755ccc6affc6c373a67128ae9dc86}
        deadWood_15.pcd: {path: deadWood_15.pcd, sha256: 8585743f5d35021581179f5c7d65c22fcad4f459b6c31b45b0da10811cd85ef2}
        deadWood_16.pcd: {path: deadWood_16.pcd, sha256: 9955b57b764b3d253a3197f636635ecc0e4db198ef23b43349367994bb281b50}
        deadWood_17.pcd: {path: deadWood_17.pcd, sha256: 1eec2331058a4c67ab62eab5cfa0188830fcea3b048ffe51cea122e2f0189768}
        deadWood_18.pcd: {path: deadWood_18.pcd, sha256: 2b9484daeea76a8e31f4ab8caac9187d8dd002946609c91bdc96aa805adf86b5}
        deadWood_19.pcd: {path: deadWood_19.pcd, sha256: 0d9a9db90cc13c2e9724c7d3fe423d5b01efa3cd28b1b7b4e0adb8cb9a71aca1}
        deadWood_2.pcd: {path: deadWood_2.pcd, sha256: ce1d2912a63e9c91caa179d2914795ee9e22ff68ec9cfb160bcffd063e4c0d30}
        deadWood_20.pcd: {path: deadWood_20.pcd, sha256: 5ce149e981900cf459e1146331724bc6bb89a290c22a60c6c66b7c13e462704f}
        deadWood_3.pcd: {path: deadWood_3.pcd, sha256: b569acf845381fc1513e873aca05c7319abafb3e161a7199ad5281e1e2d6160e}
        deadWood_4.pcd: {path: deadWood_4.pcd, sha256: 0b91eb158071a7bd99e9b509684d6c9774bc2bc00e3ce4162d44e602d4338717}
        deadWood_5.pcd: {path: deadWood_5.pcd, sha256: e4e1ac92b7c9623e33f335b6f596d47d5cd100a883b9f1f823f348dd6226d502}
        deadWood_6.pcd: {path: deadWood_6.pcd, sha256: 105ad25ae809b09b0385a3a4e8ff8998008dce404ac2cfa7b255576df4569da6}
        deadWood_7.pcd: {path: deadWood_7.pcd, sha256: b66e35c21bd2df32a411081457236e71cd21879c8af90958df84aa969395e410}
        deadWood_8.pcd: {path: deadWood_8.pcd, sha256: 7e109b687109c50b53f6d1697ccca25a434ce8558b71a6fcb5692042d481b2b2}
        deadWood_9.pcd: {path: deadWood_9.pcd, sha256: 70a1135ae738c7c72dcb861ddec3365456470e1a5a88e81d89351008369a7a1f}
        rest.pcd: {path: rest.pcd, sha256: ea6ecf37156a65206ac710447b6311e9b76a6eab0b9b77f24777ef6464ead6f2}
        tree_1.pcd: {path: tree_1.pcd, sha256: 9b59e02cf5269abfbd756a69f46cb5ff3d5e47dc70e8aba2540fc03cd6dbf4ea}
        tree_10.pcd: {path: tree_10.pcd, sha256: 97deb68506df8d3d01efa85c9eedf04d3b9fb21fbd7abac21b66a2cd79ca4534}
        tree_11.pcd: {path: tree_11.pcd, sha256: ee88be92e3d057f13ccb24e04131ddb7cfb6f28683d065bcba5cefba6ccdd3fa}
        tree_12.pcd: {path: tree_12.pcd, sha256: c98749ba8990504e94bc2d6fd01f5909af6ba089ba457ff3623f6cc5c5b27c40}
        tree_13.pcd: {path: tree_13.pcd, sha256: 978fb49c5f96d778bac0e2ec51e494cca9f5537ca150aba2195cc3794b4f5947}
        tree_14.pcd: {path: tree_14.pcd, sha256: d49eea1075d596dd867ce668c1b1912920920aeaf8316305de4e09d6a79ac8fb}
        tree_15.pcd: {path: tree_15.pcd, sha256: db9a06b874f5967f2c441a192c97c4c4831cd1c42c5e13e3e73d04fd53892365}
        tree_16.pcd: {path: tree_16.pcd, sha256: 0cddb3a42995dd9763681e4e12fd336615d0d1684c39adc4384ec902d6f9a2ca}
        tree_17.pcd: {path: tree_17.pcd, sha256: 04d9bb0ae2b363aae303167f738422ef98b09351a7ecacb1ea269c288f5038b4}
        tree_18.pcd: {path: tree_18.pcd, sha256: 316e629d300419925a693b3602958c14200af19758295f6f33271c1d62fd0be2}
        tree_19.pcd: {path: tree_19.pcd, sha256: a3e27b2a58f0e8891a55d2607cc6c02ad7f58135b9110f905f921eccade5cd9f}
        tree_2.pcd: {path: tree_2.pcd, sha256: 06d7c698198d80be5bb573e668861759b896c244bdfc10081c50c565a11cb13c}
        tree_20.pcd: {path: tree_20.pcd, sha256: 7d69c44755914b95ec363372c4ed09eb1a81bf11fc6b573377f1d6677ba8c4f2}
        tree_21.pcd: {path: tree_21.pcd, sha256: 43e36ede76478beda9f57cbddecb7ab4a0cff8c203ec4210ee46729ee8c83329}
        tree_22.pcd: {path: tree_22.pcd, sha256: 913a453b9a68ed5333813009b33a78877c39dc105c53bfa54803be17816baa94}
        tree_23.pcd: {path: tree_23.pcd, sha256: 38fc5b8c36a89bf6ddd31d308820fc179d01c026b63a4e932a96e81badbbba1c}
        tree_24.pcd: {path: tree_24.pcd, sha256: a94cb14319145522920cfa99bf63c3e2fe4d156902ecb04c50f94889610db007}
        tree_25.pcd: {path: tree_25.pcd, sha256: 327797bb8c092628216d70e115fe1b25423155da646608ffcc46796111011e55}
        tree_26.pcd: {path: tree_26.pcd, sha256: e81ec9c4fe6f913d700ca80e8fc71ec37e7d084911dc38ef796ee2fa58062759}
        tree_3.pcd: {path: tree_3.pcd, sha256: 7d30c05a81f722b13ab2d27f0798aaf1c07e40644dbdb8acb8f504ccf3ad9d4d}
        tree_4.pcd: {path: tree_4.pcd, sha256: 05fac16f649deea4e9706f9e8a942185cec8e73737b8d36f0baa92bd00339db5}
        tree_5.pcd: {path: tree_5.pcd, sha256: df2f3e175fd1d1a06ac4f62de6fc7f10dbdb39a2425dfced6698598afa7b806c}
        tree_6.pcd: {path: tree_6.pcd, sha256: 0a2f99c83e12eb821a3c8e5af751c9bc66cdbe6ce417705cfe7214c4fb44c081}
        tree_7.pcd: {path: tree_7.pcd, sha256: 3f2266fa5db11969c5ab716fe75943a6f236cb08501d99a65c695f6bad5b0e92}
        tree_8.pcd: {path: tree_8.pcd, sha256: ac084ea75d3dbc9449f8896903a627784296c38c2027afa0e8a36f2ac6e76ad8}
        tree_9.pcd: {path: tree_9.pcd, sha256: 374757783a502a24440013dff7f1c4d6daf9880db7eb4f05f6369c21586c855b}
  heidelberg_sparse:
    folder: leaf_wood/heidelberg_sparse
    credit: Weiser et al. 2024, doi:10.11588/data/UUMEDI; thinned by anayana/For3Dsuite
    licence: CC-BY 4.0
    unavailable: [AcePse_SP02_04.laz, PicAbi_BR08_01.laz, PinSyl_KA10_03.laz, PseMen_BR04_02.laz, QueRub_KA11_09.laz]
  idtrees_mlbs:
    folder: crowns/idtrees_mlbs
    credit: The IDTReeS 2020 competition, on NEON scans
    licence: not stated
    pins:
    - repository: lamaoudi/883_idtrees
      commit: 2cf6da1f257eeee42720a4e08b9ef357e0690f65
      files:
        MLBS_1.las: {path: data/train/RemoteSensing/LAS/MLBS_1.las, sha256: f83df5e088b90b455bd118bc572445a10653e77f008d6cf9cc3edf6bdcef6ca8}
        MLBS_10.las: {path: data/train/RemoteSensing/LAS/MLBS_10.las, sha256: dcfc77a8df62b2b7a9320bd42ff25af5836f577ce140b116d0c51ae52f285dd2}
        MLBS_11.las: {path: data/train/RemoteSensing/LAS/MLBS_11.las, sha256: 598e5601ca40e1cd850f337486f4a3244f8e07e73cb8a21c993fdeb3aa4af6bc}
        MLBS_12.las: {path: data/train/RemoteSensing/LAS/MLBS_12.las, sha256: 09980924e19aca053535279d66b2589d4afeac70368e8fa6966d69a3f1fa77d7}
        MLBS_13.las: {path: data/train/RemoteSensing/LAS/MLBS_13.las, sha256: 2ad243bb899a17622a17c0a9e9153f20548a21c8dd67666b2fa639d705ee899a}
        MLBS_14.las: {path: data/train/RemoteSensing/LAS/MLBS_14.las, sha256: 22bc5df675549e786d80d9dff071221ea4ec4047d020c7a7223d61af2a3ba04d}
        MLBS_16.las: {path: data/train/RemoteSensing/LAS/MLBS_16.las, sha256: 7bb5ffd5336b9da4848360de30453a56d120a10d7b80778cd37a239628291181}
        MLBS_17.las: {path: data/train/RemoteSensing/LAS/MLBS_17.las, sha256: 0c966ff4361ec514a18e0ddb76f744f389c61e79946992e53c8b617901f5e20d}
        MLBS_19.las: {path: data/train/RemoteSensing/LAS/MLBS_19.las, sha256: 61cd21a32fa640d7eae57e952c0411ee3d65e39cd2e1298b0bb203e8bcbdb88c}
        MLBS_2.las: {path: data/train/RemoteSensing/LAS/MLBS_2.las, sha256: dadaed2055b63ca29ec1029dac0ada3698fff88c1306990a1dbdef47bcf797f8}
        MLBS_20.las: {path: data/train/RemoteSensing/LAS/MLBS_20.las, sha256: 55b2affa53ee2be60f889fef344dc3d92a30fbcc70c9dbbcae71311075145ba0}
        MLBS_21.las: {path: data/train/RemoteSensing/LAS/MLBS_21.las, sha256: e92dfcec1d26ff2763175924d635a58cef88242406d315b6892c0c1468033c4d}
        MLBS_22.las: {path: data/train/RemoteSensing/LAS/MLBS_22.las, sha256: f43918485201355c8cdbc9513c8086567ae5ad6bf4de243a9b334258f0512966}
        MLBS_23.las: {path: data/train/RemoteSensing/LAS/MLBS_23.las, sha256: 8d7bf42b2793bee281bbf6c7787687481be2360d1763b11c1d444b1b22e98e25}
        MLBS_24.las: {path: data/train/RemoteSensing/LAS/MLBS_24.las, sha256: dba2b49ce07ca566da9b7757f570eb367389f9a9c5466a982d6d15505fd5921f}
        MLBS_25.las: {path: data/train/RemoteSensing/LAS/MLBS_25.las, sha256: dd77f29ca3fd8dcfd2c2fc991ebda28df8269ee820f4a39a8c16e49433ac664b}
        MLBS_26.las: {path: data/train/RemoteSensing/LAS/MLBS_26.las, sha256: 1d408ec7e4e784c31fe005d3edb5f14dda1ada79b658ade4ee6ac90eb99b48eb}
        MLBS_27.las: {path: data/train/RemoteSensing/LAS/MLBS_27.las, sha256: 0cc9c68812d0d1ba666f84d4c30d3a00d4e8255df0aa9b867e3e2ac228954c13}
        MLBS_28.las: {path: data/train/RemoteSensing/LAS/MLBS_28.las, sha256: a36f2b7a67f9ac4c2e892ed4455b31af52764b937a8284cd6f2779f53b6d24d9}
        MLBS_29.las: {path: data/train/RemoteSensing/LAS/MLBS_29.las, sha256: a6dd57ccea293ce7d60cca2fb908b112b54b75ecb5d8bcd94ab175a734115f37}
        MLBS_30.las: {path: data/train/RemoteSensing/LAS/MLBS_30.las, sha256: 0cbd761c003609a856012116a7074520591499badaaa37943a43b9840bf50d86}
        MLBS_31.las: {path: data/train/RemoteSensing/LAS/MLBS_31.las, sha256: 9b2eefa83cb87e61862c0adac643f1067351bcdd8da466af05f715b9a0576aee}
        MLBS_32.las: {path: data/train/RemoteSensing/LAS/MLBS_32.las, sha256: b7ae73b3137f024d96504302279cd5d0a0537fbe4f2c16bc9a8d57bb35b8ecd3}
        MLBS_33.las: {path: data/train/RemoteSensing/LAS/MLBS_33.las, sha256: 5513d33a893a526ce0e8ccee0241d5162501ecd5b97f9baf5bc1e2f3fdcc058c}
        MLBS_34.las: {path: data/train/RemoteSensing/LAS/MLBS_34.las, sha256: 05e8cc4472a2c398342d276f023d757b26049515f2f1e15e646b8a1843905ec7}
        MLBS_35.las: {path: data/train/RemoteSensing/LAS/MLBS_35.las, sha256: 6c2ac992e7916fb9148c7af5031bca2d976aeac646d83c639564eda3f0241e06}
        MLBS_36.las: {path: data/train/RemoteSensing/LAS/MLBS_36.las, sha256: c52c0bf1e6bde105ebe8cdd92250f87f71e5d6d77ac7711002c208d0e1433069}
        MLBS_37.las: {path: data/train/RemoteSensing/LAS/MLBS_37.las, sha256: 70f8a0fa1dc9f72287d7c8e87ae45a408ed2b94106347d509f4004743a76846d}
        MLBS_38.las: {path: data/train/RemoteSensing/LAS/MLBS_38.las, sha256: f9260235ca8a7c5745d8d1b0892299a5c2af4408aaf39d4d711d5ed6ea08fd19}
        MLBS_4.las: {path: data/train/RemoteSensing/LAS/MLBS_4.las, sha256: 553bd238b1ed4534969445faf2d212d1b62f72d73c6ac0ae9298415ec3e9396a}
        MLBS_40.las: {path: data/train/RemoteSensing/LAS/MLBS_40.las, sha256: f2949103b522f482a2699d843946313dc46178d9dd83f1439b13b36a025d7628}
        MLBS_41.las: {path: data/train/RemoteSensing/LAS/MLBS_41.las, sha256: 5642dd0ced51f70d763bcc150b5a21d489d0b39634d24516931c8d33a922501a}
        MLBS_42.las: {path: data/train/RemoteSensing/LAS/MLBS_42.las, sha256: 9e60d9c751bcea5c0c684ba8478bd57fd28edc433afe70f95c47c4376c4ba53d}
        MLBS_43.las: {path: data/train/RemoteSensing/LAS/MLBS_43.las, sha256: d50cc6722ba211ee19546f4ea7926412550fea9c8b9b24394fa1ccdc12652d33}
        MLBS_45.las: {path: data/train/RemoteSensing/LAS/MLBS_45.las, sha256: 455fb13dca9e19aba70d2ca9c9e3fd6cadc101e521244c7b651f5ca5243c8715}
        MLBS_46.las: {path: data/train/RemoteSensing/LAS/MLBS_46.las, sha256: 2c32f92da38af71a8c7a91618eee2f063704ad088a8213b70ef119c6423e26c6}
        MLBS_6.las: {path: data/train/RemoteSensing/LAS/MLBS_6.las, sha256: 4bc12b45c9b68154128a5c25be0272218fb0586a6ad311b0fecb7c4b12d028ff}
        MLBS_8.las: {path: data/train/RemoteSensing/LAS/MLBS_8.las, sha256: b7fc5963ccbb464baefa982a43bf494d700e891fcc94f122a2d8ab1bc2723f5b}
        MLBS_9.las: {path: data/train/RemoteSensing/LAS/MLBS_9.las, sha256: 9985d1f63dbe1c97c1d7e3a055c77909e2f7638cc056dc6a807552890e848670}
        train_MLBS.shp: {path: data/train/ITC/train_MLBS.shp, sha256: 59e5f77fbe38ea61ff93bb6cadc23b827ac130ee72e1b6f2c14a51a8fe1eb638}
        train_MLBS.shx: {path: data/train/ITC/train_MLBS.shx, sha256: fc3394fd7b59a0d424c9a6de477da3f4f45ee1c0710c9c75ea544434ce764685}
        train_MLBS.dbf: {path: data/train/ITC/train_MLBS.dbf, sha256: fa75dec9677800813fe16b2c7c8c5f1495d5fb6dbb91f2168f1f2d347a2e30d2}
        train_MLBS.prj: {path: data/train/ITC/train_MLBS.prj, sha256: 4f67de70ae9b78e4183de4f97428738d3e1810be86e937bb182c007d378633f1}
        train_MLBS.cpg: {path: data/train/ITC/train_MLBS.cpg, sha256: 3ad3031f5503a4404af825262ee8232cc04d4ea6683d42c5dd0a2f2a27ac9824}
  isu_maize:
    folder: stalk_leaf/isu_maize
    credit: Hadadi et al. 2025, doi:10.1016/j.compag.2025.110382
    licence: not stated
    pins:
    - repository: baskargroup/ProceduralMaize3D
      commit: 46b1053f6cdc6b8e1602f06a43e115d3607050d9
      files:
        78551S_L1.ply: {path: data/78551S_L1.ply, sha256: 0815c6ff7b73e3e6e84ebba64e65ee4b8af665b0e60c0184d219be34807c6a0c}
        78551S_L2.ply: {path: data/78551S_L2.ply, sha256: 1a03d76a34ea171b540f61c60b58223d7ec19adf4cde175b06238ace69bae99c}
        78551S_L3.ply: {path: data/78551S_L3.ply, sha256: 0865724d668b05c02e98970f01f0e9842369bb7a7498853ed284e229901af2e1}
        78551S_L4.ply: {path: data/78551S_L4.ply, sha256: 91729288f605ea15379c5e1dd7fedb14053639a2a559258509bd0903c9781a3b}
        78551S_L5.ply: {path: data/78551S_L5.ply, sha256: a73329cf6f78636829c78f0d784667be01e1a90e82b3ec8d238b21960d4e71ed}
        78551S_L6.ply: {path: data/78551S_L6.ply, sha256: 9408f4466c5485fc7eca70c6aff17bd8e0b1a122f6ebb9e5ca2c99274bf74dec}
        78551S_Stalk.ply: {path: data/78551S_Stalk.ply, sha256: 4baad3ff0874fbfb667e37c7dab1bdf48d13ac50cdfaae9a536750e52a81f48b}
        A679_L1.ply: {path: data/A679_L1.ply, sha256: e038b9a1d33b7f05615db256e27e3fef1e652b3870c9d68f51013ea02cbea601}
        A679_L2.ply: {path: data/A679_L2.ply, sha256: eada633a9a18de30d2848a1328f4df2a11818fb3a259e85f860ab1d2928f8486}
        A679_L3.ply: {path: data/A679_L3.ply, sha256: 52830268af4b24a58d59d4cab0c909bd816a8e85081b82d15d19b68b2e1b9c90}
        A679_L4.ply: {path: data/A679_L4.ply, sha256: 73399d350f121011e4f71904e7958dc158283b795955bdbc2a366f0146e070d2}
        A679_L5.ply: {path: data/A679_L5.ply, sha256: 82ccbd6a2aaab3340939d731150243aec69057fa1b6af9f2b144d64512571b21}
        A679_L6.ply: {path: data/A679_L6.ply, sha256: 4361f73771e6470f594df87cb95b866a70142741e64ebb841c7330a131613d75}
        A679_L7.ply: {path: data/A679_L7.ply, sha256: 19556342ff53913bb8b258a0d19ea1fdb37147e5303b8c5de2c8dd7488babd2f}
        A679_L8.ply: {path: data/A679_L8.ply, sha256: f79ee11c92b5436f851f27f45169e37b5fe47f74e726658f21617532c286936c}
        A679_Stalk.ply: {path: data/A679_Stalk.ply, sha256: 2d60eec68dbdb3ea76c7e7de12ea8513296ee2f1d9de1b4dd0b647d827386cfc}
        CI90C_L1.ply: {path: data/CI90C_L1.ply, sha256: 99b5c685ba1f3b7632f3b7d1afac4c84c940f08cf7f5eddd5409583c477c99ab}
        CI90C_L10.ply: {path: data/CI90C_L10.ply, sha256: 794e1f6f05b45e29d3a40646ca8971a1871abec5ce5132077d4ab806c9bcd7d8}
        CI90C_L2.ply: {path: data/CI90C_L2.ply, sha256: 9847c5cce70812caa5d27e1e835937e58deff781de3616506e99e2a1add5f4a2}
        CI90C_L3.ply: {path: data/CI90C_L3.ply, sha256: f46d2ea39ea2fb1b3ad222ac2f741b54e480d0d8dc0919edf3f3fca6c1379bee}
        CI90C_L4.ply: {path: data/CI90C_L4.ply, sha256: 72a8cd61d4e4a8c6aeff9488a1b75147a51824cf6b76f14efc888c05dc3a79bc}
        CI90C_L5.ply: {path: data/CI90C_L5.ply, sha256: a9535addea81b9fdf2ac59680e39a08383d5d4490c8e49ebe175b7b08675edd2}
        CI90C_L6.ply: {path: data/CI90C_L6.ply, sha256: 0e835d271013ab5a97051f82bf28658ea476c2fa10377b80025699fb1b94ec48}
        CI90C_L7.ply: {path: data/CI90C_L7.ply, sha256: 1a18ea7c0b24b2de1e7aedd9e5e056e875fa792e6a41c6add9ab446912e7a8bf}
        CI90C_L8.ply: {path: data/CI90C_L8.ply, sha256: d988612608da62501e3456ef97257ffb032163bc8180dd828a0841a04846c3c8}
        CI90C_L9.ply: {path: data/CI90C_L9.ply, sha256: d81c1b31de0118b648ee47dbf78612e274d16b412759274fac517b7535608f57}
        CI90C_Stalk.ply: {path: data/CI90C_Stalk.ply, sha256: d1e9d3968d4a139936e9f073dbbd7fa444f71cf481d92ac41c009fc4468206ab}
  label3dmaize:
    folder: stalk_leaf/label3dmaize
    credit: Miao et al. 2021, syau-miao/Label3DMaize
    licence: GPL-3
    unavailable: [mc-r2.laz, mc-v13.laz, mc-v6.laz, mc-v9.laz, nk-r2.laz, nk-v13.laz, nk-v6.laz, nk-v9.laz, xy-r2.laz,
      xy-v13.laz, xy-v6.laz, xy-v9.laz]
  lin2020:
    folder: skeleton/lin2020
    credit: Lin et al., arXiv:2001.02823
    licence: not stated
    pins:
    - repository: liujiboy/TreePointCloud
      commit: d2a957d3c0e48403c011d5a92c809c82196a7218
      files:
        scan_ply/tree_large_0_res_100.ply: {path: scan_ply/tree_large_0_res_100.ply, sha256: a461db61e668be374660556660398da805b5761053459445c5295be8cf2bfd30}
        scan_ply/tree_large_1_res_100.ply: {path: scan_ply/tree_large_1_res_100.ply, sha256: 0d1d58c95afbeda29d2761d51588d2b77f73e02bb3aed2761320373df4e5cbd1}
        scan_ply/tree_large_2_res_100.ply: {path: scan_ply/tree_large_2_res_100.ply, sha256: 4a409690be1bd147fda2cd073cee7c6953909d9eda15a72ea3b30161f806045c}
        scan_ply/tree_medium_0_res_100.ply: {path: scan_ply/tree_medium_0_res_100.ply, sha256: dae0a17f65d108201c415bead3a6b10e9cf86049123718f3b2f0d07ab211a783}
        scan_ply/tree_medium_1_res_100.ply: {path: scan_ply/tree_medium_1_res_100.ply, sha256: 7aec3b3174fa115afa3941124c82fe47ef31b11b2a4776d78025338b1d5f89bb}
        scan_ply/tree_medium_2_res_100.ply: {path: scan_ply/tree_medium_2_res_100.ply, sha256: bab2b9a9f9501b56f3c2b9c2cf7525a271ed5b3c6867c0a4a72da36bb0278707}
        scan_ply/tree_small_0_res_100.ply: {path: scan_ply/tree_small_0_res_100.ply, sha256: 30ee1031d01cfa8ae4ce1ed88d794f3c4d9efae762ae689c9f817b14681aee4c}
        scan_ply/tree_small_1_res_100.ply: {path: scan_ply/tree_small_1_res_100.ply, sha256: 7c0fc8fb8fef950fc3582b12024d5f02533d90b9b2438e5e7713eae59d428b27}
        scan_ply/tree_small_2_res_100.ply: {path: scan_ply/tree_small_2_res_100.ply, sha256: 9715cc8ad821afb120ec338f4b6f4dc15977592fe79933b5638fc0e5901a9906}
        scan_ply_missing/tree_large_0_res_100_missing_3_90.ply: {path: scan_ply_missing/tree_large_0_res_100_missing_3_90.ply, sha256: 7d984cd72c1fdf45d2846f8bee9953978d43fb54786fa3f185adb6d788ac6882}
        scan_ply_missing/tree_large_1_res_100_missing_3_90.ply: {path: scan_ply_missing/tree_large_1_res_100_missing_3_90.ply, sha256: 12670dc1dc1e99534fe528d110c208c66f864d2aa07dd26c309bcc0d9a1531c2}
        scan_ply_missing/tree_large_2_res_100_missing_3_90.ply: {path: scan_ply_missing/tree_large_2_res_100_missing_3_90.ply, sha256: 7863cc46792d88a59fd785d26014a41ebfb69906fc885e76dccb8f96daed3401}
        scan_ply_missing/tree_medium_0_res_100_missing_3_90.ply: {path: scan_ply_missing/tree_medium_0_res_100_missing_3_90.ply, sha256: c52930a98d5e22c80887fe327d27109cf22bde5f5f7ec3ebae884743c5992777}
        scan_ply_missing/tree_medium_1_res_100_missing_3_90.ply: {path: scan_ply_missing/tree_medium_1_res_100_missing_3_90.ply, sha256: e42f1c918343f88f95e122b903f4547d2b830179adbcd8b97937061f4345cca9}
        scan_ply_missing/tree_medium_2_res_100_missing_3_90.ply: {path: scan_ply_missing/tree_medium_2_res_100_missing_3_90.ply, sha256: 5dd4d1b6af0441474a879ebe7cb7b2b2f6f6d63ad39bb0410b08595cc7d3bcfb}
        scan_ply_missing/tree_small_0_res_100_missing_3_90.ply: {path: scan_ply_missing/tree_small_0_res_100_missing_3_90.ply, sha256: 792c7b01172d4a246c8eb5624b023103aff4d16997e896dd3e299efa59c92281}
        scan_ply_missing/tree_small_1_res_100_missing_3_90.ply: {path: scan_ply_missing/tree_small_1_res_100_missing_3_90.ply, sha256: 85d7c2d1c8af8e7f271242a67b26b5dae82118f0dd7d481e15e38e01ba8f46a6}
        scan_ply_missing/tree_small_2_res_100_missing_3_90.ply: {path: scan_ply_missing/tree_small_2_res_100_missing_3_90.ply, sha256: 3d5fb1b1dd81d7c8b080461dea7189480f107154970b26926ff55add98aa2575}
        scan_ply_noise/tree_large_0_res_100_noise_30_30.ply: {path: scan_ply_noise/tree_large_0_res_100_noise_30_30.ply, sha256: b60901c1d2e470258ca8db5b1bb72845bb4d4270b4d53d91658317b8e07308fe}
        scan_ply_noise/tree_large_1_res_100_noise_30_30.ply: {path: scan_ply_noise/tree_large_1_res_100_noise_30_30.ply, sha256: cd54418c6713d19ca2830fcf87788ea9dd91ca0cb4110004adee410ef0873275}
        scan_ply_noise/tree_large_2_res_100_noise_30_30.ply: {path: scan_ply_noise/tree_large_2_res_100_noise_30_30.ply, sha256: 917fb2808a12c9eff5c9393ea3c8b467a9468494b08cb2fc2ecfc09e7060696c}
        scan_ply_noise/tree_medium_0_res_100_noise_30_30.ply: {path: scan_ply_noise/tree_medium_0_res_100_noise_30_30.ply, sha256: 70a8b3152820356469888849a095e186fa3c9a7d227d6a39a76a94e02236942c}
        scan_ply_noise/tree_medium_1_res_100_noise_30_30.ply: {path: scan_ply_noise/tree_medium_1_res_100_noise_30_30.ply, sha256: 904c9ed71494bc7b9e1f911d1fbed5ce5ca43a82697b6f82e4484134cf2dd107}
        scan_ply_noise/tree_medium_2_res_100_noise_30_30.ply: {path: scan_ply_noise/tree_medium_2_res_100_noise_30_30.ply, sha256: 1c883993b0c0b78bd75556a18eb1f2ca4c8af33d73f9348793cda6bac596bd67}
        scan_ply_noise/tree_small_0_res_100_noise_30_30.ply: {path: scan_ply_noise/tree_small_0_res_100_noise_30_30.ply, sha256: 961767a4e97b6a72db05e37faa9db1c91f03e9ab8c5a9e6dc3d9547a7515a92a}
        scan_ply_noise/tree_small_1_res_100_noise_30_30.ply: {path: scan_ply_noise/tree_small_1_res_100_noise_30_30.ply, sha256: 21cda5062c1fad55021f942945600f1e2b4e2f3843493fb1fbd80278d372cb5e}
        scan_ply_noise/tree_small_2_res_100_noise_30_30.ply: {path: scan_ply_noise/tree_small_2_res_100_noise_30_30.ply, sha256: 4733afef1ecb477e8169d15a00615d35466faae7d10bd9de5f327f445471c500}
        scan_ply_uneven/tree_large_0_res_100_uneven.ply: {path: scan_ply_uneven/tree_large_0_res_100_uneven.ply, sha256: c7b52622dccef6e7e34bcefe5587cdd5cc04091040fd3bb81dc1696c84c132bf}
        scan_ply_uneven/tree_large_1_res_100_uneven.ply: {path: scan_ply_uneven/tree_large_1_res_100_uneven.ply, sha256: 8194aea0d40efb0f94abab6fb8fb69a322e10df104dafad76e09a10bbade5f23}
        scan_ply_uneven/tree_large_2_res_100_uneven.ply: {path: scan_ply_uneven/tree_large_2_res_100_uneven.ply, sha256: 97a8b6d4a431e7f8c22869eaed407228cb7eeae9c53fe6cf7efe728b2bbe1855}
        scan_ply_uneven/tree_medium_0_res_100_uneven.ply: {path: scan_ply_uneven/tree_medium_0_res_100_uneven.ply, sha256: 6b850cd1d8962d8bad7eabce225a241e9e3319b7cfa52a688ea114b24f91a42b}
        scan_ply_uneven/tree_medium_1_res_100_uneven.ply: {path: scan_ply_uneven/tree_medium_1_res_100_uneven.ply, sha256: c3d495201b519a2eb056a319e0f7f1d612c477414040c2ae09e771535cf3f32a}
        scan_ply_uneven/tree_medium_2_res_100_uneven.ply: {path: scan_ply_uneven/tree_medium_2_res_100_uneven.ply, sha256: 1cd1e7f70478c863279797fce72cca8c5f617815e837940faaadce25b551177c}
        scan_ply_uneven/tree_small_0_res_100_uneven.ply: {path: scan_ply_uneven/tree_small_0_res_100_uneven.ply, sha256: 353dfe021d577efec3bca0967211c537508655346c0deb2c94a16789d3d0ddf0}
        scan_ply_uneven/tree_small_1_res_100_uneven.ply: {path: scan_ply_uneven/tree_small_1_res_100_uneven.ply, sha256: 7004cc0726b7544db2b722135b8e8778df5d32e0349cd3e3a0e8c617983b7130}
        scan_ply_uneven/tree_small_2_res_100_uneven.ply: {path: scan_ply_uneven/tree_small_2_res_100_uneven.ply, sha256: a0b86ccf23c3396ce80f23838fcb233f2b61e1c06aec1ed33aa916bdfa1c80e6}
        scan_skel/tree_large_0.obj: {path: scan_skel/tree_large_0.obj, sha256: 520704dd8c8f9736fa901d37f2db32b66d76e5d543764ac2fdadb9daf1dd5bde}
        scan_skel/tree_large_1.obj: {path: scan_skel/tree_large_1.obj, sha256: b6a872e55380f54f72e74b52c52034ac2b4b8ba8fa4cd4491353bb59202f6845}
        scan_skel/tree_large_2.obj: {path: scan_skel/tree_large_2.obj, sha256: 33c862daabb83092e54f5c6b9e9a6071e84a86ea9e8f9dd7602219259461ea86}
        scan_skel/tree_medium_0.obj: {path: scan_skel/tree_medium_0.obj, sha256: a288ce6566cef45a1852bece2b2b39e2c205a3de7a7cf60e3340b93973d86c25}
        scan_skel/tree_medium_1.obj: {path: scan_skel/tree_medium_1.obj, sha256: f672ff0a39875ed7d45b553b42c52178723c0e46ffeac59fdca7de397be8a011}
        scan_skel/tree_medium_2.obj: {path: scan_skel/tree_medium_2.obj, sha256: b6da397ec92667ad1f550f2a9da2f4df37cd5d319afff9d5acfd81e6acc28d56}
        scan_skel/tree_small_0.obj: {path: scan_skel/tree_small_0.obj, sha256: 4aed327e8ea79a78dcf9821ebfc578cd22e948ad50e39b212f11ad35c274aa34}
        scan_skel/tree_small_1.obj: {path: scan_skel/tree_small_1.obj, sha256: 6daee6a3ee5fa14b4d6aa774b9e5577f305656271177f14c520459339d8a1b8d}
        scan_skel/tree_small_2.obj: {path: scan_skel/tree_small_2.obj, sha256: 7888e98b185cf8f8fb34238414b5dbacceaa5d51a472d33926822eb328430b2c}
  lysva:
    folder: crowns/lysva
    credit: Dubrovin et al. 2024, doi:10.1038/s41598-024-72669-5
    licence: not stated
    pins:
    - repository: rafammi/tree_detection
      commit: d81902ed507f1a9392269f2c94a799ddec1b6f90
      files:
        als/plot_01.copc.laz: {path: data/als/plot_01.copc.laz, sha256: bc8025eb11c3383db678b4fe8baab5c7de4202a1cf1882867ed497d343518b9e}
        als/plot_05.las: {path: data/als/plot_05.las, sha256: 982cc2cea3d4c2d1445e4bc5bac9713bb53e40d1967fb34d920684b70d540e31}
        field_survey.geojson: {path: data/field_survey.geojson, sha256: 894535b137c7226a3415e111d065d84b9f2c5d78690357af93356cd9255591c8}
  marsh:
    folder: crowns/marsh
    credit: Jinhu Wang 2024
    licence: MIT
    pins:
    - repository: Jinhu-Wang/Tree_Classification_and_Individualization_In_Marsh_Area
      commit: 64c6cdd721de33644b715e88abc235a53413a224
      files:
        1_Easy/Patch_1.las: {path: resources/validation_data/tree_individualization/1_Easy/Patch_1.las, sha256: ab10f031fc6b981ede50834a7d8dbe72979fd7ce0ce0cc4cf192f6c7c75f493f}
        1_Easy/Patch_10.las: {path: resources/validation_data/tree_individualization/1_Easy/Patch_10.las, sha256: 08c323429ec66194488c724a8a38e1e43eac3cb3a39f82e5f71a204c50743fbf}
        1_Easy/Patch_6.las: {path: resources/validation_data/tree_individualization/1_Easy/Patch_6.las, sha256: 7aa478172c6964d98e7ca784673a8d66c29b66aba99feaeb39be052017c08e6c}
        2_Median/Patch_13.las: {path: resources/validation_data/tree_individualization/2_Median/Patch_13.las, sha256: 61fba8ec6ec8a93773082b817c381a1cc892d3c97cad3f5b67779a53b7fac4ae}
        2_Median/Patch_16.las: {path: resources/validation_data/tree_individualization/2_Median/Patch_16.las, sha256: 8832cf40d9be5d9a3f5bed759c75ad642b10ba8d052b9477c8256dd8f3f9dbf8}
        2_Median/Patch_2.las: {path: resources/validation_data/tree_individualization/2_Median/Patch_2.las, sha256: c96fcfbd4a392bdc246313a4deadee44c5807af611f9ccb58c690ff0bb337800}
        2_Median/Patch_20.las: {path: resources/validation_data/tree_individualization/2_Median/Patch_20.las, sha256: 155ba8f8fc91655150880e6dc382fe17e5e265a4f18dce39077b3bbddd694cac}
        2_Median/Patch_7.las: {path: resources/validation_data/tree_individualization/2_Median/Patch_7.las, sha256: b7f9f3c0493989b5ab47f050b13794364b44803f7967e11a015ea75f9e6b8067}
        2_Median/Patch_9.las: {path: resources/validation_data/tree_individualization/2_Median/Patch_9.las, sha256: e870b3562b4951242d0bba4d2da6853ed74f25f549d31edb51a3841ca50252bf}
        3_Hard/Patch_12.las: {path: resources/validation_data/tree_individualization/3_Hard/Patch_12.las, sha256: 92eca790616463e8073f1917991b8f99efeae58504333e7e51157b2d927b2911}
        3_Hard/Patch_18.las: {path: resources/validation_data/tree_individualization/3_Hard/Patch_18.las, sha256: 208d4af19a3bc4ca580e72fbc4190d8d2cf97a38c9a6b08f4dc7e0b994187b66}
        3_Hard/Patch_4.las: {path: resources/validation_data/tree_individualization/3_Hard/Patch_4.las, sha256: f490ad21bbb30ed39d04aebf92fcd85db35ed61d5b512a9b286fc407663b3258}
  neon:
    folder: crowns/neon
    credit: Weinstein et al., doi:10.1101/2020.11.16.385088
    licence: not stated
    unavailable: [boxes_utm.csv, plots.csv]
    pins:
    - repository: weecology/NEON_crown_maps
      commit: a1de89ba31ea6ec5290090507fab1faeaa58b358
      files:
        evaluation/LiDAR/OSBS_029.laz: {path: tests/data/OSBS_029.laz, sha256: cce647256dd4c9fdd1b9196e133bd64cfa0589bada4e6236483bb5df5027a13f}
    - repository: weecology/NeonTreeEvaluation_python
      commit: eaa5dfb3d2a17daf354c146ab158f69b94755535
      files:
        evaluation/LiDAR/SJER_052.laz: {path: tests/data/NeonTreeEvaluation/evaluation/LiDAR/SJER_052.laz, sha256: 271d9425730eff0e8fba22fb3d0ecb8d07f0ab9300280045bfc55a9e4a0a092f}
        evaluation/RGB/SJER_052.tif: {path: tests/data/NeonTreeEvaluation/evaluation/RGB/SJER_052.tif, sha256: bf3d9861a291f22f0827747acddde13a2d66d84c051b823f88d2c4c38e021624}
        annotations/SJER_052.xml: {path: tests/data/NeonTreeEvaluation/annotations/SJER_052.xml, sha256: 9436c876465d747200abbf2fd10fff3482a55e9dd93ee11567ecec28360850e6}
    - repository: weecology/DeepForest
      commit: 1a79197c5ae17b9d66fadeb8dafe98b447d17563
      files:
        evaluation/LiDAR/TEAK_043.laz: {path: data/TEAK/Lidar/TEAK_043.laz, sha256: 68f46b1582c90d091090a859d935887b538a24d1acf0609ec4589033baadd7ec}
        evaluation/LiDAR/TEAK_044.laz: {path: data/TEAK/Lidar/TEAK_044.laz, sha256: aa35f308e0b4f9ca4fdbdc52c759a3be7afa956829a02c8a10a7d08c68885b9c}
        evaluation/LiDAR/TEAK_045.laz: {path: data/TEAK/Lidar/TEAK_045.laz, sha256: 5c55fb0c9151c418d25905ceb1293c9c82126f8cdab469a75aa10435fba76a75}
        evaluation/LiDAR/TEAK_046.laz: {path: data/TEAK/Lidar/TEAK_046.laz, sha256: f9ffec99660da1e2a9ad8253caba280c49ef35c225569486fbb00149f8df9edd}
        evaluation/LiDAR/TEAK_047.laz: {path: data/TEAK/Lidar/TEAK_047.laz, sha256: bdd1395bf59b6bbd5e907cd0abd5724c1337f0e8690fa84b70ac4d628946f0f1}
        evaluation/LiDAR/TEAK_049.laz: {path: data/TEAK/Lidar/TEAK_049.laz, sha256: 7099db8e1dbd7494d0d30e7da7cc73b67e8cc0e553996bf0ef820c8c4e41cc63}
        evaluation/LiDAR/TEAK_050.laz: {path: data/TEAK/Lidar/TEAK_050.laz, sha256: 6a97dd06350ed39612d7f41574842fcb76c2ee01e6511f348fde7a4484b256e9}
        evaluation/LiDAR/TEAK_051.laz: {path: data/TEAK/Lidar/TEAK_051.laz, sha256: f709390bf6fbb6a3cae16a46c10459b294fd21891e7c47fb8032a5d3bd9e6dd1}
        evaluation/LiDAR/TEAK_052.laz: {path: data/TEAK/Lidar/TEAK_052.laz, sha256: 6a86186098fe0311fcb4925759f0ed7a91f7c9da3c8f6494e3092b37d6c08e30}
        evaluation/LiDAR/TEAK_053.laz: {path: data/TEAK/Lidar/TEAK_053.laz, sha256: 52f7cfd5a489eeebc9603b313c7fd94b99b886243e155aaa8bea435b32ca5b37}
        evaluation/LiDAR/TEAK_054.laz: {path: data/TEAK/Lidar/TEAK_054.laz, sha256: 603097e1bfb87135d2c3010976e58a4624179d7386ea041e9d3f0864dad38a59}
        evaluation/LiDAR/TEAK_055.laz: {path: data/TEAK/Lidar/TEAK_055.laz, sha256: 50c80ced940d27b30db0ea40781243cf28c00f6ebe086eaf5764e16bf995aeb8}
        evaluation/LiDAR/TEAK_057.laz: {path: data/TEAK/Lidar/TEAK_057.laz, sha256: 6602f46d267ff10eff197790afe2ab5f6ef837cac1f50438ffc5be70f38e6281}
        evaluation/LiDAR/TEAK_058.laz: {path: data/TEAK/Lidar/TEAK_058.laz, sha256: f1ca06f24b4c15337e2369c0d9b4fc369eaae3bdb8b59551565335ff5049b24d}
        evaluation/LiDAR/TEAK_059.laz: {path: data/TEAK/Lidar/TEAK_059.laz, sha256: fa9bd1e15044dd9048a187b23cb7aacb84e07e4277b5f153b420c3bab41898cd}
        evaluation/LiDAR/TEAK_060.laz: {path: data/TEAK/Lidar/TEAK_060.laz, sha256: 42c01f3ad7e97c0a9bc05a6cd7d882ce66cf11307e4d1e72469c0d2c248ad729}
        evaluation/LiDAR/TEAK_061.laz: {path: data/TEAK/Lidar/TEAK_061.laz, sha256: 48e4ca6e6fde9f0ac032e49334a8e1fd500625812179935e91f7d3cbaedb126b}
        evaluation/LiDAR/TEAK_062.laz: {path: data/TEAK/Lidar/TEAK_062.laz, sha256: 3c4603b23d83d55ba675cf806748ad9e96d870b9e011cdc4675ed046d3461a90}
    - repository: weecology/DeepForest
      commit: 1bad4419b3e6f7b4981a367e85acc2dda29cfc7b
      files:
        evaluation/RGB/OSBS_029.tif: {path: src/deepforest/data/OSBS_029.tif, sha256: 8521dbb5e8063d37d61895867dfcca7476491d1345103dc1b3fd96f71b186353}
        annotations/OSBS_029.xml: {path: src/deepforest/data/OSBS_029.xml, sha256: 1f68c4011d7b351c29ca755072e77f3d16e6fd1f995bd05a9dd4eb952b55373c}
  pear_shoots:
    folder: leaf_wood/pear_shoots
    credit: Li et al. 2023, doi:10.3390/s23094572
    licence: not stated
    pins:
    - repository: haitao971028/branch-leaf_segmentation_and_leaf_traits_extraction
      commit: 8109f775856cd61ae8def538a04dd1b1f931fae3
      files:
        001 - Cloud.txt: {path: data_set/001 - Cloud.txt, sha256: 8bd1e59507b031cc17b819df1a41397e3ca600d9224e9c2899f955d915117c0e}
        007 - Cloud.txt: {path: data_set/007 - Cloud.txt, sha256: a2e8e25647a6b221aec748f3b60cf54b5b569e1b449d0486beb981c819b568ed}
        013 - Cloud.txt: {path: data_set/013 - Cloud.txt, sha256: 4cd7e7dfe9f6d5d74db0076e0aebd041d8b9513b2bd6945b4f38577f0e63e345}
        021 - Cloud.txt: {path: data_set/021 - Cloud.txt, sha256: 1f6b74fe710f4e5f19d09e4c048d10c3af4903b58ec88b8e507d5781a04fa207}
        027 - Cloud.txt: {path: data_set/027 - Cloud.txt, sha256: 38472e8b75f9e59583f6c80beee8d62933eef416ba8a5f7286e37a74dfe9c7ab}
        053 - Cloud.txt: {path: data_set/053 - Cloud.txt, sha256: fd91a481a486344c7297236fac62fa39744143e5668dd8fc3b0daa014b95e524}
        059 - Cloud.txt: {path: data_set/059 - Cloud.txt, sha256: 0eed19eee8ce095ad2462550128a1920e35494a510180416efae5afc4896ceb8}
        065 - Cloud.txt: {path: data_set/065 - Cloud.txt, sha256: 57ced4241f20e849bbe452e31d1f36d03b3f4d5f5ed8cc9cc54c1da58f3806fd}
        071 - Cloud.txt: {path: data_set/071 - Cloud.txt, sha256: ec856ed1c270b6b2b986a2c9e2bb61e90c868281706959247f30320b0fadec04}
        077 - Cloud.txt: {path: data_set/077 - Cloud.txt, sha256: 2890248a1e9424ebeebbeba6e4361a48fdeb9265e783eaf45d1fa0c13fe8db04}
        083 - Cloud.txt: {path: data_set/083 - Cloud.txt, sha256: fd1b8ed95310dc3798929ec6e84dba49090bf681091f27285bd744599687e5c7}
        089 - Cloud.txt: {path: data_set/089 - Cloud.txt, sha256: 3ff49bb72addc95b9b568e27ab13f148aa3fab2125ed0a7253fa1dd5e5b3a2c0}
        095 - Cloud.txt: {path: data_set/095 - Cloud.txt, sha256: c0effde98cd2656372b8cafaf3bfd49499223306db43885bd1b0363b9eea1709}
        101 - Cloud.txt: {path: data_set/101 - Cloud.txt, sha256: c0cac886bcece46eb3142aecbc499d2d6a1392c30ad7a9ab17bfa6e4e12d31af}
        133 - Cloud.txt: {path: data_set/133 - Cloud.txt, sha256: 2794e512093e7be79c264e4378af5031f76bab95054a9f7d7c5ee0c96e3cb837}
        139 - Cloud.txt: {path: data_set/139 - Cloud.txt, sha256: 43318de3d98651e97885e93b80158303910201184086f503056bab74a1abf4cc}
        145 - Cloud.txt: {path: data_set/145 - Cloud.txt, sha256: 73f66b538e14b679084ca1ae698536a4ef5d53158dea28a128a13259dc4170e3}
        151 - Cloud.txt: {path: data_set/151 - Cloud.txt, sha256: b94ee4c6ceed7bf39aa58d78aaf2b072314dc67223cc09b77479f131638d6a28}
        157 - Cloud.txt: {path: data_set/157 - Cloud.txt, sha256: bbddd2503bfb7f2c4feb42e4ad75e7d6c599243f1c429e0d6a9201d1418c0d39}
        163 - Cloud.txt: {path: data_set/163 - Cloud.txt, sha256: c1d4da2b0a8989b18ae93426f12eb45099b23cec3af5203620af5f5086cfb9f2}
        169 - Cloud.txt: {path: data_set/169 - Cloud.txt, sha256: 9a62478da3f98848cab06756d3da5029801be938211e41e4c636caea8f77ec00}
        175 - Cloud.txt: {path: data_set/175 - Cloud.txt, sha256: 65c02b3d17d16f2cd10ce64d741447a576c3c16bc1c93500e77d4af7ed8506bf}
        181 - Cloud.txt: {path: data_set/181 - Cloud.txt, sha256: b7616bdd108ecd9a861de344a11d02515b6dfb2478eab54453e9bb6951c2b5de}
        188 - Cloud.txt: {path: data_set/188 - Cloud.txt, sha256: 07a35d121ab0dc58689ca547e9c815f40775d509e11fddfd1871d36f7466b2ac}
        194 - Cloud.txt: {path: data_set/194 - Cloud.txt, sha256: 7398ad9accbde56d0067dae1637ced428ad18976a36d3d8e3da6851b2850edd6}
        200 - Cloud.txt: {path: data_set/200 - Cloud.txt, sha256: e331b0b36da53cd88941eb2c7e1fe37d616537954090d024d0cdad4b0e4cdb71}
        206 - Cloud.txt: {path: data_set/206 - Cloud.txt, sha256: 886c0231be4a5db882894fa7f221e1c056d94d591c40c8b2093dd5a54b8aa538}
        212 - Cloud.txt: {path: data_set/212 - Cloud.txt, sha256: 459731469ee4a2d1ef28d3d44ee6fbece5f7f83257cd7ac1cd20fed47499f815}
        218 - Cloud.txt: {path: data_set/218 - Cloud.txt, sha256: 93f1efcd9bed8fb5de108f20d71a077f94b961d54d7d9d09e957f4f0999b1ff1}
        224 - Cloud.txt: {path: data_set/224 - Cloud.txt, sha256: ce5f83cefa137a9b91d3a38b0e207450bc4e2778e5f8da101beeed4a6b1c5576}
        230 - Cloud.txt: {path: data_set/230 - Cloud.txt, sha256: 4abc6b804e598caf85b10fa3405926231b73f807164910cbf434fdfdd5ba7e5a}
        236 - Cloud.txt: {path: data_set/236 - Cloud.txt, sha256: 1030ece430be1c0a7261a154df41fc74677234de9e3d926d68aaad62d703192f}
        243 - Cloud.txt: {path: data_set/243 - Cloud.txt, sha256: e3441803d65cea2689d4ca15e8a003de89170162a0af71988b6df293ed540411}
        249 - Cloud.txt: {path: data_set/249 - Cloud.txt, sha256: 557d6d556092bac762cccc8cf4c4a1d9b10b58cc0fac7ddbfd7df0f03f643840}
        255 - Cloud.txt: {path: data_set/255 - Cloud.txt, sha256: b28d1e08b3680e7081002d0aa7d09969889426be3f74f5ee87469fe1f12fe7e1}
        261 - Cloud.txt: {path: data_set/261 - Cloud.txt, sha256: 77224acbb298f1e398d1ea523b9cb9f5198db2e9d0c305d2903acf33c46e0daf}
        267 - Cloud.txt: {path: data_set/267 - Cloud.txt, sha256: 9efdca29112a0563d3e818efcb30d312dc27fd9058228decd9aadbdbc1f8b7a4}
        273 - Cloud.txt: {path: data_set/273 - Cloud.txt, sha256: 3baf1b9ade9e9625f16e357b66422d0d3e3ccce2f7c4f6e350f6dfc867c472a3}
        279 - Cloud.txt: {path: data_set/279 - Cloud.txt, sha256: f7117b0b68f61344985c88b46e073ef5707cffe7a738fa9c0e243a444570bfa9}
        285 - Cloud.txt: {path: data_set/285 - Cloud.txt, sha256: f72b9793da2c00e202184fd97b1e9204a29f102e4f01a6aa6757332d8b6b20a9}
        298 - Cloud.txt: {path: data_set/298 - Cloud.txt, sha256: 570f21857e67837709414e34d2f9a7736322db68a850a881fb598cd32035d006}
  phytograph:
    folder: leaf_wood/phytograph
    credit: Weiser et al. 2024, doi:10.11588/data/UUMEDI; Wang et al. 2020, doi:10.5061/dryad.np5hqbzp6; thinned by the Phytograph project
    licence: CC-BY 4.0 (Weiser et al.); CC0 (Wang et al.)
    pins:
    - repository: PlantSimulationLab/Phytograph
      commit: 1ce2af2ec70f7cdc65fc4651b30a10c6ecfd4151
      files:
        lewos_tropical_small.xyz: {path: backend-api/tests/fixtures/leafwood/lewos_tropical_small.xyz, sha256: 4541c8bbdee9895497fb9264d16283c7a47b42e9a499f34b45e4c6e0185c47ae}
        weiser_beech_small.xyz: {path: backend-api/tests/fixtures/leafwood/weiser_beech_small.xyz, sha256: eee557680e3b377f0d78d6adaef3f12f3bff7f07eca7b24fc3ebfbad41b470ad}
        weiser_oak_small.xyz: {path: backend-api/tests/fixtures/leafwood/weiser_oak_small.xyz, sha256: b576e59a76b13242b140f970e2b3b03d0f101ee83145963bc41a779caaed3ceb}
        weiser_spruce_small.xyz: {path: backend-api/tests/fixtures/leafwood/weiser_spruce_small.xyz, sha256: c821704229e4e6e6a52ccc3f97a9301e7c90d49886ebdeda15183c8d0df7c26e}
  phytograph_leaf_off:
    folder: leaf_wood/phytograph
    credit: The Phytograph project
    licence: not stated
    pins:
    - repository: PlantSimulationLab/Phytograph
      commit: 1ce2af2ec70f7cdc65fc4651b30a10c6ecfd4151
      files:
        leafoff_allwood_small.xyz: {path: backend-api/tests/fixtures/leafwood/leafoff_allwood_small.xyz, sha256: f684243e79dc71844f95d1f58ff5428460e3acb2430d7efd927fd319904f2e5f}
  puu1:
    folder: skeleton/puu1
    credit: PlantScan3D
    licence: CeCILL-C
    unavailable: [puu1_points_mm.xyz, puu1_skeleton_mm.csv]
  seg4maize:
    folder: stalk_leaf/seg4maize
    credit: syau-miao/seg4maize, by the authors of Label3DMaize
    licence: GPL-3
    unavailable: [31.laz, 32.laz, 33.laz, 34.laz, 35.laz, 36.laz, 37.laz, 38.laz, 39.laz, 40.laz, 41.laz, 42.laz,
      43.laz, 44.laz, 45.laz, 46.laz, 47.laz, 48.laz, 49.laz, 50.laz, 51.laz, 52.laz, 53.laz, Leaf_1.laz, Leaf_2.laz,
      Leaf_3.laz]
  trackplant3d_maize:
    folder: stalk_leaf/trackplant3d/maize
    credit: Li et al. 2024, Computers and Electronics in Agriculture 226:109435
    licence: not stated
    pins:
    - repository: entarot/TrackPlant3D-3D-organ-growth-tracking-framework-for-organ-level-dynamic-phenotyping
      commit: 3c04919dc86d75acd1a3159a1e1f74893e0bc5e4
      files:
        10_maize_control_plant2_D00.txt: {path: data/tracking_result/maize/10_maize_control_plant2_D00.txt, sha256: c849efc7c74f9d9eac931c3b09fbb10e2ea25c90145c28b301a98f60a4512178}
        12_maize_control_plant2_D02.txt: {path: data/tracking_result/maize/12_maize_control_plant2_D02.txt, sha256: 723c3a25f604c8fbe5f734335268bd208fc0674c51d448880d4b89b1a932da9b}
        14_maize_control_plant2_D04.txt: {path: data/tracking_result/maize/14_maize_control_plant2_D04.txt, sha256: e0013aeb7d3fed0a6e44d9511183740579ba9ce6010f11aeebd30b2ffacd76fa}
        16_maize_control_plant2_D06.txt: {path: data/tracking_result/maize/16_maize_control_plant2_D06.txt, sha256: a32b4ababd7b69c5a701d8260d1b393a6607978a4b809bdedb841fd371329941}
        18_maize_control_plant2_D08.txt: {path: data/tracking_result/maize/18_maize_control_plant2_D08.txt, sha256: 5ed5e7acefd157ba58b0f2b8851b691d3ee30509e364a120d2cdca65af2791bc}
        20_maize_control_plant3_D01.txt: {path: data/tracking_result/maize/20_maize_control_plant3_D01.txt, sha256: dabeaf93e6019836995105bf767cde51cccb227d800c8a165672e16125dd9078}
        22_maize_control_plant3_D03.txt: {path: data/tracking_result/maize/22_maize_control_plant3_D03.txt, sha256: 272fbd96e291ce3e15b068c1c51cff0b089f299375933cb33115a35c65a65814}
        24_maize_control_plant3_D05.txt: {path: data/tracking_result/maize/24_maize_control_plant3_D05.txt, sha256: d39b2db039bf73fd1cfceb38f054f57932ddbe95f1229afc6024b7062cb8ec01}
        26_maize_control_plant3_D08.txt: {path: data/tracking_result/maize/26_maize_control_plant3_D08.txt, sha256: f6ccb4bba55e81d3afa130f3b65f0c903be58ee33fd28a894d4c47b74cf676b6}
        2_maize_control_plant1_D01.txt: {path: data/tracking_result/maize/2_maize_control_plant1_D01.txt, sha256: 2576e263d5a18f8e6c328261c30c5b89142dac2aabb0ea1d0da329e7a48f0159}
        4_maize_control_plant1_D03.txt: {path: data/tracking_result/maize/4_maize_control_plant1_D03.txt, sha256: 6bed6b06b0f6675c57b176a3248d313c4a8af079f826dcdef2f020a3c02ba9d8}
        6_maize_control_plant1_D05.txt: {path: data/tracking_result/maize/6_maize_control_plant1_D05.txt, sha256: 0ca5811ef798752df472f9fed95fd5ed1da13c27871dafd5bb7b321e93050d63}
        8_maize_control_plant1_D07.txt: {path: data/tracking_result/maize/8_maize_control_plant1_D07.txt, sha256: 5ffaa660c4d59f61a5a20b07e1f7e97bf4145d0587ba6b1aaf232187e6c1c709}
  trackplant3d_sorghum:
    folder: stalk_leaf/trackplant3d/sorghum
    credit: Li et al. 2024, Computers and Electronics in Agriculture 226:109435
    licence: not stated
    pins:
    - repository: entarot/TrackPlant3D-3D-organ-growth-tracking-framework-for-organ-level-dynamic-phenotyping
      commit: 3c04919dc86d75acd1a3159a1e1f74893e0bc5e4
      files:
        27_sorghum_control_plant1_D02.txt: {path: data/original_data/raw/sorghum/27_sorghum_control_plant1_D02.txt, sha256: 4b6a228a89289a3424dbc287dac3751d89a1ecdeec9ee4139f6f3d52eec77c20}
        30_sorghum_control_plant1_D08.txt: {path: data/original_data/gt/sorghum/30_sorghum_control_plant1_D08.txt, sha256: 04dc6ff3c05c277429bd775c404df802be31fd5af08f03b42d9218085289a67b}
        33_sorghum_control_plant1_D14.txt: {path: data/original_data/gt/sorghum/33_sorghum_control_plant1_D14.txt, sha256: b5558904436bc064b2b691df667555663e252c40d0e336a60475e385dd9ba378}
        36_sorghum_control_plant2_D06.txt: {path: data/original_data/gt/sorghum/36_sorghum_control_plant2_D06.txt, sha256: 58a50452c99e8c6b0884dad8f9148f58bd3a54761a1b2e5cf42a8aa41225da22}
        39_sorghum_control_plant2_D12.txt: {path: data/original_data/gt/sorghum/39_sorghum_control_plant2_D12.txt, sha256: 6cec2c6679c6f25128b30c7d4642d93e99fc0626abbb175da1f854288f572001}
        42_sorghum_control_plant3_D02.txt: {path: data/original_data/raw/sorghum/42_sorghum_control_plant3_D02.txt, sha256: 646828105f343cfb0138b4e19f5a564a17fa453a752c2ebcb643754078f182e3}
        45_sorghum_control_plant3_D08.txt: {path: data/original_data/gt/sorghum/45_sorghum_control_plant3_D08.txt, sha256: 7406afcd2ef395940fb65828a9e94de7d946333ae74f8b5753796aba54c8dd0e}
        48_sorghum_control_plant3_D14.txt: {path: data/original_data/gt/sorghum/48_sorghum_control_plant3_D14.txt, sha256: b7c475fff168bc69954aadd25f94a6321bf81927882668f0d0a053251669c982}
        51_sorghum_heat_plant1_D04.txt: {path: data/original_data/gt/sorghum/51_sorghum_heat_plant1_D04.txt, sha256: 2a8e88989dd6d60069f4decf6b75cf32239d32d96bf910a6d0f46acd0e441ee5}
        54_sorghum_heat_plant1_D10.txt: {path: data/original_data/gt/sorghum/54_sorghum_heat_plant1_D10.txt, sha256: 8d7c305741b38443825314164f60f85b0f02e1faac013a8d9f60576d05e9aa12}
        57_sorghum_heat_plant2_D02.txt: {path: data/original_data/raw/sorghum/57_sorghum_heat_plant2_D02.txt, sha256: 2993fcaa3756da838194ee2b34004ec2645c49c2674690739b9db266df1a9940}
        60_sorghum_heat_plant2_D08.txt: {path: data/original_data/gt/sorghum/60_sorghum_heat_plant2_D08.txt, sha256: cf9136268061cbb6e2be4c481ff79dc568760288c9f9b0d45862e9917d94dd69}
        63_sorghum_heat_plant2_D14.txt: {path: data/original_data/gt/sorghum/63_sorghum_heat_plant2_D14.txt, sha256: 5c77d18113f25c9df224a5166a6faec17c243c27b0437bf81e3cd13bb1ff9b5d}
        66_sorghum_heat_plant3_D06.txt: {path: data/original_data/gt/sorghum/66_sorghum_heat_plant3_D06.txt, sha256: d3a1f53487dab1556a185ba1f8d750a3f830ad86cadaa82c4b8e24c3217eb0cd}
        69_sorghum_heat_plant3_D12.txt: {path: data/original_data/gt/sorghum/69_sorghum_heat_plant3_D12.txt, sha256: 8c66fd202eb689361fb96b9dd3c233de38e7678ba906c49078423b5422fadfe1}
        72_sorghum_highlight_plant1_D06.txt: {path: data/original_data/gt/sorghum/72_sorghum_highlight_plant1_D06.txt, sha256: a2d9a361ca0eb98dc7b59063bea9ae2c31a30fa42dd3fed75c41f2c966340025}
        75_sorghum_highlight_plant2_D02.txt: {path: data/original_data/raw/sorghum/75_sorghum_highlight_plant2_D02.txt, sha256: 3db91a71266ccae25c7caf33e1030ad38e16dde579be16e3cb6bf78e666e65cb}
        78_sorghum_highlight_plant2_D08.txt: {path: data/original_data/gt/sorghum/78_sorghum_highlight_plant2_D08.txt, sha256: 073f4f65c96a36e4ece3811890e3869588398f270f0c680016f5874421271ef8}
        81_sorghum_highlight_plant3_D04.txt: {path: data/original_data/gt/sorghum/81_sorghum_highlight_plant3_D04.txt, sha256: 6b0b7cf359e9f7c3b9ca728f149d765dfa3e5f3ae6b7875217194378fd6d6b6f}
        84_sorghum_highlight_plant3_D10.txt: {path: data/original_data/gt/sorghum/84_sorghum_highlight_plant3_D10.txt, sha256: 0d987aad1f526c43779672bef032e49671db4643706b2bd69c76ff9260b6f1ab}
  treescope_stems:
    folder: inventory/treescope_stems
    credit: Cheng et al., arXiv:2310.02162, by way of a challenge entry
    licence: treat as CC BY-NC-SA
    unavailable: [reference.csv]
    pins:
    - repository: mingchi920620/Treescope-Tree-Diameter-Estimation-Challenge
      commit: 5bf519d9dfd41d3981a070bcb0a24960b2f268a2
      files:
        tree_3_main_trunk.pcd: {path: develop_pcds_cropped/tree_3_main_trunk.pcd, sha256: 7bc725d7da31751a836483b4d9cbbfb6a7ee15f52ba59c74431d6695996e1cfb}
        tree_8_main_trunk.pcd: {path: develop_pcds_cropped/tree_8_main_trunk.pcd, sha256: 63684ecd0ce7f4e61d1f34dc26ef794eb9bdd000c278dc7618cee796ff8bb533}
        tree_12_main_trunk.pcd: {path: develop_pcds_cropped/tree_12_main_trunk.pcd, sha256: eb1e219bdb3c6a9944becfd0733e044e0ee1b5b19bfba82d3b8e4a640bd3599f}
        tree_18_main_trunk.pcd: {path: develop_pcds_cropped/tree_18_main_trunk.pcd, sha256: 2cf5677cd4bd9f4cc2f84aee847268c8b909404516fec68b8251e4cef37a22ce}
        tree_34_main_trunk.pcd: {path: develop_pcds_cropped/tree_34_main_trunk.pcd, sha256: 0271c9fdcc3e7bf3befd4d36a434cb6727125207eeffd7ae71b774b4a7e0bb79}
        tree_41_main_trunk.pcd: {path: develop_pcds_cropped/tree_41_main_trunk.pcd, sha256: 0cca4d779661f14e7181830e1c90ea2bb69ce38e6af53e6e9e0ce31ec81f005e}
        tree_43_main_trunk.pcd: {path: develop_pcds_cropped/tree_43_main_trunk.pcd, sha256: cd75e2855bf738d20a2560e440d2b2a36e10a18b3da7c84715c923b540a71368}
        tree_96_main_trunk.pcd: {path: develop_pcds_cropped/tree_96_main_trunk.pcd, sha256: 975f39949eef60e8b3d5b848e4e5a307daf436ceb477f7fdfac0686840faf4dc}
        tree_108_main_trunk.pcd: {path: develop_pcds_cropped/tree_108_main_trunk.pcd, sha256: 8fc2716f46f2b23c03951da67e52d3c7142065565183e32d2f5fe807ca61ec12}
        tree_122_main_trunk.pcd: {path: develop_pcds_cropped/tree_122_main_trunk.pcd, sha256: cf54f8cab1d4fcc00af4272371d48ddc5735e81a021d728a46e8511b0de62f5d}
        tree_127_main_trunk.pcd: {path: develop_pcds_cropped/tree_127_main_trunk.pcd, sha256: 5201e94211b3cc4e3f342c4155137a2addba8ca62ee44ff2a59844175ea1288c}
  vezy_branches:
    folder: skeleton/vezy_branches
    credit: Burel and Vezy 2020
    licence: not stated
    pins:
    - repository: VEZY/manual-vs-auto-tree-reconstruction
      commit: 97c1a00d80266e1538975563d269192a81662a5b
      files:
        A1B2.asc: {path: 0-data/A1B2.asc, sha256: 602e156fd06ca701fa17ca1eaca47595c09ff2b831e02b8d33e795c839c4118e}
        corrected/A1B2.mtg: {path: 1-reconstruction/2-auto_and_manual/A1B2.mtg, sha256: 3a80dad8ff284eadc0d1e409c757e1022b2f66a60903f86cab958b09b0797157}
        automatic/A1B2.mtg: {path: 1-reconstruction/1-automatic/A1B2.mtg, sha256: a7970ed92a97308734bb07a3ff084d54a089d5ebd72fa5a833bbd2a997e69e1c}
        A2B3.asc: {path: 0-data/A2B3.asc, sha256: 86b20f0faee406b516ed6fb24bb572f4637811bdf9b42e7cc10a77f83c37f22e}
        corrected/A2B3.mtg: {path: 1-reconstruction/2-auto_and_manual/A2B3.mtg, sha256: 444dcd3653a055e3914b823805ad6720abb6f379293ece0f670545c1230a6d18}
        automatic/A2B3.mtg: {path: 1-reconstruction/1-automatic/A2B3.mtg, sha256: a75e6e55e825029864b8acef5e29723ee451e2338d63606505e6e99b1fff557f}
        A4B6.asc: {path: 0-data/A4B6.asc, sha256: 4c852e0b15ff32e3e34a5dd3cf10396e1b13fe570b0c469b4e2d61ccd7e91089}
        corrected/A4B6.mtg: {path: 1-reconstruction/2-auto_and_manual/A4B6.mtg, sha256: 0d7cdde2889675ce41a9ca6224c0417322e068c12858caa69dec9387e4141ef5}
        automatic/A4B6.mtg: {path: 1-reconstruction/1-automatic/A4B6.mtg, sha256: 57760e3f67d59c164b99e0a171cdd159aaec4a8f79e5fe5615cd1dc4c8fae9e0}
  wheat:
    folder: stalk_leaf/wheat
    credit: The validation set of xiao-pl/ICFMNet
    licence: not stated
    unavailable: [z1.laz, z2.laz, z5.laz, z8.laz]
  for_instance: {folder: crowns/for_instance, credit: Zenodo record 8287792, licence: not checked}
  heidelberg: {folder: leaf_wood/heidelberg, credit: 'Weiser et al. 2024, doi:10.11588/data/UUMEDI', licence: CC-BY 4.0}
  isprs_tls: {folder: inventory/isprs_tls, credit: the ISPRS TLS benchmark, licence: not checked}
  lewos: {folder: leaf_wood/lewos, credit: 'Wang et al. 2020, doi:10.5061/dryad.np5hqbzp6', licence: CC0}
  neon_tree_evaluation: {folder: crowns/neon_tree_evaluation, credit: 'Weinstein et al., Zenodo record 3723356', licence: not checked}
  newfor: {folder: crowns/newfor, credit: 'doi:10.57745/BXJBVH', licence: not checked}
  pheno4d_maize: {folder: stalk_leaf/pheno4d_maize, credit: Pheno4D, licence: not checked}
  van_den_broeck: {folder: leaf_wood/van_den_broeck, credit: 'doi:10.5281/zenodo.13759407', licence: not checked}
